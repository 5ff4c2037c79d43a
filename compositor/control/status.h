/* The answer to `status`: whether the kiosk is doing its job. */
#pragma once

#include <wayland-server-core.h>

enum { STATUS_SIZE = 384 };

void status_report(struct wl_resource *reply);
/* The health, and the first thing that is amiss. */
void status_line(char line[STATUS_SIZE]);
