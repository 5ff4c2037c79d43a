/* wl_data_device_manager, by which the client with the keyboard reads and sets the clipboard; and
 * wlr-data-control, by which the admin socket does at any time. */
#pragma once

#include "protocol/resource.h"

/* Needs the seat. */
bool clipboard_create(struct wl_display *display);
bool data_control_create(struct wl_display *display);
void clipboard_clear(void);
