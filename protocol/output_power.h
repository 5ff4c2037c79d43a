/* wlr-output-power-management, on the admin socket. */
#pragma once

#include "protocol/output.h"

struct power_handler {
	bool (*is_on)(struct output *output);
	void (*set)(struct output *output, bool on);
};

bool output_power_create(struct wl_display *display, const struct power_handler *handler);
/* Tells clients of what has changed. */
void output_power_update(void);
