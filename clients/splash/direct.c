#include "clients/splash/direct.h"
#include "clients/splash/displays.h"
#include "hal/pixman_format.h"

#include <string.h>

enum { ATTEMPTS = 8 };

/* From the panel's pixels to those of the upright picture. */
static pixman_transform_t to_upright(int32_t degrees, int32_t width, int32_t height)
{
	const pixman_fixed_t one = pixman_fixed_1, right = width * one, bottom = height * one;
	switch (degrees) {
	case 90:
		return (pixman_transform_t){ { { 0, one, 0 }, { -one, 0, right }, { 0, 0, one } } };
	case 180:
		return (pixman_transform_t){ { { -one, 0, right }, { 0, -one, bottom }, { 0, 0, one } } };
	case 270:
		return (pixman_transform_t){ { { 0, -one, bottom }, { one, 0, 0 }, { 0, 0, one } } };
	default:
		return (pixman_transform_t){ { { one, 0, 0 }, { 0, one, 0 }, { 0, 0, one } } };
	}
}

/* By way of RAM: a page is slow to read, and pixman may not accept its stride. */
static bool copy_to_page(pixman_image_t *upright, int32_t degrees, const struct lamina_hal_display *display,
	const struct format *format, uint8_t *page)
{
	pixman_image_t *panel = pixman_image_create_bits(
		pixman_format(format, false), display->width, display->height, NULL, 0);
	if (!panel)
		return false;
	pixman_transform_t turn = to_upright(degrees, display->width, display->height);
	pixman_image_set_transform(upright, &turn);
	pixman_image_composite32(
		PIXMAN_OP_SRC, upright, NULL, panel, 0, 0, 0, 0, 0, 0, display->width, display->height);
	const uint8_t *rows = (const void *)pixman_image_get_data(panel);
	for (ptrdiff_t y = 0; y < display->height; y++)
		memcpy(page + y * display->stride, rows + y * pixman_image_get_stride(panel),
			(size_t)display->width * (size_t)format->bytes);
	pixman_image_unref(panel);
	return true;
}

static bool draw_on(
	struct lamina_hal_display *display, struct show *show, int32_t degrees, struct fault *fault)
{
	const struct format *format = format_by_code(display->format);
	int page = display->page_count == 2 && display->front_page == 0;
	if (!format_suits_display(format) || !display->pages[page] ||
		gralloc_layout_fault(
			&(struct gralloc_layout){ format, display->width, display->height, display->stride },
			SIZE_MAX))
		return faulted(fault, "the module describes its display wrongly");
	int32_t width = degrees % 180 ? display->height : display->width,
		height = degrees % 180 ? display->width : display->height;
	if (!show_default_size(show, width, height, fault))
		return false;
	pixman_image_t *upright = pixman_image_create_bits(PIXMAN_x8r8g8b8, width, height, NULL, 0);
	if (!upright)
		return faulted(fault, "out of memory");
	bool drawn = show_draw(show, 0, 0, upright, show_place(show, width, height, false), fault) &&
		(copy_to_page(upright, degrees, display, format, display->pages[page]) ||
			faulted(fault, "out of memory"));
	pixman_image_unref(upright);
	return drawn && displays_post(display, page, fault);
}

static bool draw_on_all(struct show *show, int32_t degrees, struct fault *fault)
{
	struct lamina_hal_display *display;
	for (int i = 0; (display = displays_at(i)); i++)
		if (!draw_on(display, show, degrees < 0 ? (display->rotation / 90 & 3) * 90 : degrees, fault))
			return false;
	return displays_at(0);
}

bool direct_draw(struct show *show, int32_t degrees, struct fault *fault)
{
	/* A display may step down to one page or a lesser mode, or lose its first picture. */
	bool is_drawn = draw_on_all(show, degrees, fault);
	for (int attempt = 1; attempt < ATTEMPTS && displays_need_redraw(); attempt++)
		is_drawn = displays_await(fault) && draw_on_all(show, degrees, fault);
	return is_drawn;
}
