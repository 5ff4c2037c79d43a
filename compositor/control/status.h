/* The answer to `status`: whether the kiosk is doing its job. */
#pragma once

#include <wayland-server-core.h>

enum { STATUS_SIZE = 384 };

void status_report(struct wl_resource *reply);
/* Returns ok, degraded or dark, and writes the first thing that is amiss, if any. */
const char *status_health(char reason[STATUS_SIZE]);
/* Both in one line. */
void status_line(char line[STATUS_SIZE]);
