/* What tools on the admin socket may do to the screens. All but the power lasts until a reload. */
#pragma once

#include "protocol/resource.h"

/* Returns false when out of memory. */
bool management_create_globals(struct wl_display *display);
/* Tells those tools of what has changed. */
void management_update(void);
/* Also what `laminactl rotate` has done. */
void management_undo(void);
