/* Asks whether a client still handles its events. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <wayland-server-core.h>

struct client;

struct ping {
	int64_t sent;              /* 0 when none is unanswered */
	int64_t answered;          /* when the last one that has been answered was sent */
	uint32_t serial, drawings; /* the second is the client's count at the time */
	bool needs_pong;           /* else it is enough that the client reads, or draws */
	bool has_ponged;
};

/* Emitted with a client whose pong has come. Nothing tells when one has merely read. */
extern struct wl_signal client_answered;

/* Asks, unless a ping is unanswered. A client that has neither xdg_wm_base nor any input cannot be asked. */
void client_ping(struct client *client);
bool client_owes_answer(struct client *client);
void client_note_pong(struct client *client, uint32_t serial);
bool client_takes_input(const struct client *client);
