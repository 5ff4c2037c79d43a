/* Reads cursor themes. It is a module, so that X's libraries come into the server only once one is needed. */
#pragma once

#include "hal/hal.h"

enum { HAL_KIND_CURSOR_THEME = LAMINA_HAL_KIND_PRIVATE + 1 };

struct themed_cursor {
	int32_t size; /* that it was drawn for */
	int32_t width, height, hot_x, hot_y;
	const uint32_t *pixels; /* premultiplied ARGB, with nothing between the rows */
};

/* What the module's `open` returns. */
struct hal_cursor_theme {
	struct lamina_hal_device device;
	/* The first frame of the nearest size, or NULL. It lasts until the next call. A NULL theme is the
	 * default. */
	const struct themed_cursor *(*load)(const char *theme, const char *name, int32_t size);
};
