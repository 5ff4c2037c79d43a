/* wl_data_device_manager. The client with the keyboard reads and sets the clipboard. A kiosk has nothing
 * to drag between, so every drag is cancelled as it starts. */
#pragma once

#include "protocol/resource.h"

/* Needs the seat. */
bool clipboard_create(struct wl_display *display);
