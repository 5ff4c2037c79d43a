/* idle-inhibit: a surface keeps the screen on for as long as it is seen. */
#pragma once

#include "protocol/surface/surface.h"

bool idle_inhibit_create(struct wl_display *display);
bool idle_is_inhibited(const struct scene *scene);
