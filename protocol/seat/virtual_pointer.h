/* wlr-virtual-pointer, on the admin socket. */
#pragma once

#include "protocol/seat/seat.h"

struct pointer_driver {
	/* `fraction` runs from 0 to 1 across the upright picture of `output`, or with NULL of the first. */
	void (*move_to)(struct output *output, struct point fraction, int64_t time);
	void (*move_by)(struct point distance, int64_t time);
	void (*button)(uint32_t button, bool pressed, int64_t time);
	void (*scroll)(struct scroll scroll, int64_t time);
};

bool virtual_pointer_create(struct wl_display *display, const struct pointer_driver *driver);
