/* wlr-screencopy, on the admin socket. */
#pragma once

#include "protocol/resource.h"

bool screencopy_create(struct wl_display *display);
