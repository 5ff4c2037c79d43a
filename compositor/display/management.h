/* What tools on the admin socket may do to the screens. All but the power lasts until a reload. */
#pragma once

#include "compositor/display/screen.h"

/* Returns false when out of memory. */
bool management_create_globals(struct wl_display *display);
/* A display in memory can have any size. Returns false if it has no such mode. */
bool management_set_mode(struct screen *screen, struct lamina_hal_mode mode);
/* Tells those tools of what has changed. */
void management_update(void);
/* Also what `laminactl rotate` has done. */
void management_undo(void);
