/* idle-inhibit: a surface keeps the screen on for as long as it is seen. */
#pragma once

#include "protocol/surface/surface.h"

bool idle_inhibit_create(struct wl_display *display);
/* By that app, or with NULL by any client. */
bool idle_is_inhibited(const struct scene *scene, const struct app *app);
