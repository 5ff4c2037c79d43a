/* wl_data_device_manager: the clipboard, and the start of drags. */
#pragma once

#include "protocol/resource.h"

bool clipboard_create(struct wl_display *display);
