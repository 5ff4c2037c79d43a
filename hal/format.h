/* The pixel formats that gralloc knows. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

struct format {
	const char *name;
	uint32_t code;
	int bytes; /* of one pixel in the first plane */
	bool has_alpha, is_yuv;
};

/* Ends with an entry whose name is NULL. */
extern const struct format formats[];

/* Both return NULL for an unknown format. Letter case does not matter. */
const struct format *format_by_code(uint32_t code);
const struct format *format_by_name(const char *name);

/* The same pixels with their alpha taken for padding. */
const struct format *format_without_alpha(const struct format *format);

static inline int format_plane_count(const struct format *format)
{
	return format->code == LAMINA_HAL_I420 ? 3 : format->code == LAMINA_HAL_NV12 ? 2 : 1;
}

/* As planes list it. Broadcom's modifiers also carry the height of a buffer's columns. */
static inline uint64_t modifier_base(uint64_t modifier)
{
	return modifier >> 56 == 7 ? modifier & UINT64_C(0xff000000000000ff) : modifier;
}

static inline bool modifier_is_tiled(uint64_t modifier)
{
	return modifier != LAMINA_HAL_LINEAR && modifier != LAMINA_HAL_IMPLICIT;
}

static inline bool format_suits_display(const struct format *format)
{
	return format && !format->is_yuv;
}
