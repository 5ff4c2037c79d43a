#include "hal/cursor_theme.h"

#include <X11/Xcursor/Xcursor.h>

static XcursorImage *image;

static void forget(struct lamina_hal_device *device)
{
	if (image)
		XcursorImageDestroy(image);
	image = NULL;
}

static const struct themed_cursor *load(const char *theme, const char *name, int32_t size)
{
	static struct themed_cursor cursor;
	forget(NULL);
	if (!(image = XcursorLibraryLoadImage(name, theme, size)))
		return NULL;
	cursor = (struct themed_cursor){ (int32_t)image->size, (int32_t)image->width, (int32_t)image->height,
		(int32_t)image->xhot, (int32_t)image->yhot, image->pixels };
	return &cursor;
}

static struct lamina_hal_device *open_themes(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	static struct hal_cursor_theme themes = { { sizeof themes.device, forget }, load };
	return &themes.device;
}

const struct lamina_hal_module lamina_hal_module = { LAMINA_HAL_TAG, LAMINA_HAL_ABI_VERSION,
	sizeof lamina_hal_module, HAL_KIND_CURSOR_THEME, "xcursor", open_themes };
