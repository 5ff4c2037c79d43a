/* Finds out whether a program holds X's screen saver off, as players do, and tells Lamina's server. X says
 * that to nobody, so this records the requests. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <xcb/xcb.h>

enum { X_MAX_PLAYERS = 64 };

/* All is private. */
struct x_films {
	int channel;
	xcb_connection_t *control, *data; /* the second is NULL if X cannot record */
	unsigned recording;               /* the number of that request */
	uint8_t saver;                    /* the opcode of the extension */
	struct x_player {
		uint32_t client, holds;
	} players[X_MAX_PLAYERS];
	int64_t nudged_until, next_look;
	bool plays;
};

/* Borrows `control`, and makes a connection of its own for as long as the process lives. */
void x_films_open(struct x_films *films, xcb_connection_t *control, int channel);
/* Handles all that has happened. Returns the descriptor that will tell of more, or -1; and sets `until` to
 * when it must be called anyway, or to 0. It may read events of `control`. */
int x_films_review(struct x_films *films, int64_t *until);
