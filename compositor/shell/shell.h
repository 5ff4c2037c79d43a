/* Where views lie and which has the keys. Requests only note what clients want, and shell_settle works out
 * all that follows. docs/shell.md has the rules. */
#pragma once

#include "compositor/shell/view.h"

/* Emitted when the layout is up to date again: before the clients are told, and after. */
extern struct wl_signal shell_placed, shell_settled;

void shell_init(void);
/* Those that views come from. Returns false when out of memory. */
bool shell_create_globals(struct wl_display *display);
/* Call once the clients and the apps are gone. */
void shell_finish(void);
/* Does nothing unless the layout has changed. Call it between requests, or before one has done anything. */
void shell_settle(void);

/* The rest take a living view that shows. `x_window` counts only for an X server's screen, and may be 0. The
 * first also gives it the keys. */
void shell_raise(struct view *view, uint32_t x_window);
/* A liblamina client loses its connection. */
void shell_ask_to_close(struct view *view, uint32_t x_window);
