/* Video formats. libyuv and what it links load only when the first video frame is shown. */
#pragma once

#include "hal/gralloc.h"

enum { HAL_KIND_YUV = LAMINA_HAL_KIND_PRIVATE + 1 };

enum yuv_encoding {
	YUV_BT601 = LAMINA_HAL_BT601,
	YUV_BT601_FULL = LAMINA_HAL_BT601_FULL,
	YUV_BT709 = LAMINA_HAL_BT709,
	YUV_BT709_FULL = LAMINA_HAL_BT709_FULL,
};

struct yuv_converter {
	struct lamina_hal_device device;
	/* Writes `rect`, which starts on an even row and column, as ARGB8888. Safe from any thread. */
	void (*convert)(uint32_t format, enum yuv_encoding encoding, const struct gralloc_planes *planes,
		struct box rect, uint8_t *pixels, int32_t stride);
};

/* Returns NULL, and logs why once, if the module is missing. */
const struct yuv_converter *yuv_converter(void);
