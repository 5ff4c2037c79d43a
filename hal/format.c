#include "hal/format.h"

#include <strings.h>

/* Each one with alpha follows its twin without. */
const struct format formats[] = {
	{ "XRGB8888", LAMINA_HAL_XRGB8888, 4, false, false },
	{ "ARGB8888", LAMINA_HAL_ARGB8888, 4, true, false },
	{ "XBGR8888", LAMINA_HAL_XBGR8888, 4, false, false },
	{ "ABGR8888", LAMINA_HAL_ABGR8888, 4, true, false },
	{ "RGBX8888", LAMINA_HAL_RGBX8888, 4, false, false },
	{ "RGBA8888", LAMINA_HAL_RGBA8888, 4, true, false },
	{ "BGRX8888", LAMINA_HAL_BGRX8888, 4, false, false },
	{ "BGRA8888", LAMINA_HAL_BGRA8888, 4, true, false },
	{ "RGB888", LAMINA_HAL_RGB888, 3, false, false },
	{ "BGR888", LAMINA_HAL_BGR888, 3, false, false },
	{ "RGB565", LAMINA_HAL_RGB565, 2, false, false },
	{ "BGR565", LAMINA_HAL_BGR565, 2, false, false },
	{ "XRGB1555", LAMINA_HAL_XRGB1555, 2, false, false },
	{ "XBGR1555", LAMINA_HAL_XBGR1555, 2, false, false },
	{ "NV12", LAMINA_HAL_NV12, 1, false, true },
	{ "I420", LAMINA_HAL_I420, 1, false, true },
	{ "YUYV", LAMINA_HAL_YUYV, 2, false, true },
	{ 0 },
};

const struct format *format_by_code(uint32_t code)
{
	for (const struct format *format = formats; format->name; format++)
		if (format->code == code)
			return format;
	return NULL;
}

const struct format *format_without_alpha(const struct format *format)
{
	return format - format->has_alpha;
}

const struct format *format_by_name(const char *name)
{
	for (const struct format *format = formats; format->name; format++)
		if (strcasecmp(format->name, name) == 0)
			return format;
	return NULL;
}
