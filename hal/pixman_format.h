/* pixman's names for gralloc's formats. Both describe a pixel as one value, so they agree on the
 * little-endian processors that Lamina runs on. */
#pragma once

#include "hal/format.h"

#include <pixman.h>

/* With `opaque`, an alpha channel counts as padding; without it, padding counts as alpha. */
static inline pixman_format_code_t pixman_format(const struct format *format, bool opaque)
{
	switch (format->code) {
	case LAMINA_HAL_XBGR8888:
	case LAMINA_HAL_ABGR8888:
		return opaque ? PIXMAN_x8b8g8r8 : PIXMAN_a8b8g8r8;
	case LAMINA_HAL_RGBX8888:
	case LAMINA_HAL_RGBA8888:
		return opaque ? PIXMAN_r8g8b8x8 : PIXMAN_r8g8b8a8;
	case LAMINA_HAL_BGRX8888:
	case LAMINA_HAL_BGRA8888:
		return opaque ? PIXMAN_b8g8r8x8 : PIXMAN_b8g8r8a8;
	case LAMINA_HAL_RGB888:
		return PIXMAN_r8g8b8;
	case LAMINA_HAL_BGR888:
		return PIXMAN_b8g8r8;
	case LAMINA_HAL_RGB565:
		return PIXMAN_r5g6b5;
	case LAMINA_HAL_BGR565:
		return PIXMAN_b5g6r5;
	case LAMINA_HAL_XRGB1555:
		return PIXMAN_x1r5g5b5;
	case LAMINA_HAL_XBGR1555:
		return PIXMAN_x1b5g5r5;
	default: /* and YUV, once it is converted */
		return opaque ? PIXMAN_x8r8g8b8 : PIXMAN_a8r8g8b8;
	}
}
