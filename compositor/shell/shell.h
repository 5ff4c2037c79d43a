/* Where views lie and which has the keys. Requests only note what clients want, and shell_settle works out
 * all that follows. */
#pragma once

#include "compositor/display/screen.h"

/* Emitted when the layout is up to date again. */
extern struct wl_signal shell_settled;

void shell_init(void);
/* Those that views come from. Returns false when out of memory. */
bool shell_create_globals(struct wl_display *display);
/* Call once the clients and the apps are gone. */
void shell_finish(void);
/* Call when the configuration is another. It also undoes what laminactl has done to windows and bars. */
void shell_configure(void);
/* Does nothing unless the layout has changed. Call it between requests, or before one has done anything. */
void shell_settle(void);
