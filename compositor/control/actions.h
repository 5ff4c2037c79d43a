/* Carries out the commands that change the server's state, for laminactl and for whoever else has one. */
#pragma once

#include "compositor/supervisor/apps.h"
#include "protocol/lamina/control.h"

struct deed {
	const struct action *action;
	struct wl_resource *reply; /* or NULL. Whoever sets it to NULL must answer it. */
	/* Set as it is done. */
	struct app *app; /* that it has raised, started or stopped, or NULL */
	bool starts_app;
	char fault[COMMAND_FAULT_SIZE]; /* empty unless it has failed */
};

/* Emitted with a deed, before and after. The layout is settled for the first. */
extern struct wl_signal deed_begins, deed_ends;
/* Emitted with the deed of `scene`, whose fault a listener clears if it knows the name. */
extern struct wl_signal scene_asked;

/* Returns whether it has worked, and answers any reply, now or later. It must not be called while the layout
 * is being settled. */
bool deed_do(struct deed *deed);
/* Whether the client may ask for any action. */
bool actions_are_for(const struct client *client);
/* The layer of that name, or else the one that stands for the section of that name; or NULL. */
struct layer *actions_find_layer(const char *name);
/* A screen that can be painted, of that name or the first. Returns NULL with the fault written. */
struct screen *actions_find_screen(const char *name, char fault[COMMAND_FAULT_SIZE]);
