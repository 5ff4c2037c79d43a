/* The answer to `status`: whether the kiosk is doing its job. */
#pragma once

#include <wayland-server-core.h>

void status_report(struct wl_resource *reply);
