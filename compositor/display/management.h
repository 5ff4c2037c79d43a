/* What tools on the admin socket may do to the screens. All but the power lasts until a reload. */
#pragma once

#include "compositor/display/screen.h"

/* That of wlr-output-power-management. Returns false when out of memory. */
bool management_create_global(struct wl_display *display);
void management_set_power(struct screen *screen, bool on);

/* These three need a display. One in memory can have any size. */
bool management_has_mode(const struct screen *screen, struct lamina_hal_mode mode);
/* For a mode that it has. Configure the screens afterwards. */
void management_force_mode(struct screen *screen, struct lamina_hal_mode mode);
/* Both of those. Returns false if it has no such mode. */
bool management_set_mode(struct screen *screen, struct lamina_hal_mode mode);

/* Also what `laminactl rotate` has done. */
void management_undo(void);
