/* The machine's render nodes. */
#pragma once

#include "hal/hal.h"

#include <sys/types.h>

struct gpu {
	char node[32]; /* empty for none */
	dev_t device;
};

/* Of those that this process may open: that of the display's own card, or else the first. `display` may be
 * NULL. Opens no device. */
struct gpu gpu_find(const struct lamina_hal_display *display);
bool gpu_drives(const struct gpu *gpu, const struct lamina_hal_display *display);
