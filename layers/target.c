#include "layers/target.h"
#include "hal/pixman_format.h"

#include <string.h>

static bool holds_argb(const struct target *target)
{
	uint32_t code = target->buffer->layout.format->code;
	return code == LAMINA_HAL_XRGB8888 || code == LAMINA_HAL_ARGB8888;
}

static struct rows panel_rows(const struct target *target, struct box rect)
{
	struct gralloc_planes planes = gralloc_planes(target->buffer);
	ptrdiff_t stride = planes.stride[0], bytes = target->buffer->layout.format->bytes;
	return (struct rows){ planes.data[0] + rect.y1 * stride + rect.x1 * bytes, stride };
}

static struct box on_panel(const struct target *target, struct box rect)
{
	struct box place = target->place;
	bool sideways = target->rotation % 180;
	int32_t width = sideways ? box_height(place) : box_width(place),
		height = sideways ? box_width(place) : box_height(place);
	if (target->flips)
		rect = (struct box){ rect.x1, height - rect.y2, rect.x2, height - rect.y1 };
	return box_move(box_rotate(rect, target->rotation, width, height), place.x1, place.y1);
}

bool target_clear_margins(const struct target *target)
{
	struct box all = gralloc_bounds(target->buffer), place = target->place;
	if (box_equal(all, place))
		return false;
	const struct box sides[] = { { 0, 0, all.x2, place.y1 }, { 0, place.y2, all.x2, all.y2 },
		{ 0, place.y1, place.x1, place.y2 }, { place.x2, place.y1, all.x2, place.y2 } };
	/* Opaque, for some displays take the padding for alpha. */
	ptrdiff_t bytes = target->buffer->layout.format->bytes;
	unsigned order = PIXMAN_FORMAT_TYPE(pixman_format(target->buffer->layout.format, false));
	uint32_t black = order == PIXMAN_TYPE_RGBA || order == PIXMAN_TYPE_BGRA ? 0xff : 0xff000000;
	for (size_t i = 0; i < LENGTH(sides); i++) {
		for (struct box row = sides[i]; row.y1 < row.y2; row.y1++) {
			uint8_t *pixels = panel_rows(target, row).data;
			for (ptrdiff_t x = 0; x < box_width(row); x++)
				memcpy(pixels + x * bytes, &black, (size_t)bytes);
		}
	}
	return true;
}

struct rows target_direct_rows(const struct target *target, struct box rect)
{
	if (target->shadow || target->rotation || target->flips || !holds_argb(target))
		return (struct rows){ 0 };
	return panel_rows(target, box_move(rect, target->place.x1, target->place.y1));
}

static void copy_with_pixman(struct workspace *workspace, struct rows out, pixman_format_code_t format,
	struct rows in, int width, int height, int degrees, bool keeps_alpha)
{
	struct box size = box_rotate((struct box){ 0, 0, width, height }, degrees, width, height);
	pixman_image_t *from =
		workspace_wrap(workspace, in, keeps_alpha ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8, width, height);
	pixman_image_t *to = workspace_wrap(workspace, out, format, size.x2, size.y2);
	if (!from || !to)
		return;
	const pixman_fixed_t one = FIXED_ONE, right = width * one, bottom = height * one;
	const pixman_transform_t turns[] = {
		{ { { 0, one, 0 }, { -one, 0, bottom }, { 0, 0, one } } },
		{ { { -one, 0, right }, { 0, -one, bottom }, { 0, 0, one } } },
		{ { { 0, -one, right }, { one, 0, 0 }, { 0, 0, one } } },
	};
	pixman_image_set_transform(from, degrees ? &turns[degrees / 90 - 1] : NULL);
	pixman_image_set_filter(from, PIXMAN_FILTER_NEAREST, NULL, 0);
	pixman_image_set_repeat(from, PIXMAN_REPEAT_NONE);
	pixman_image_composite32(PIXMAN_OP_SRC, from, NULL, to, 0, 0, 0, 0, 0, 0, size.x2, size.y2);
}

/* Ordered dithering: adds up to one step of each channel, which packing then cuts off. */
static void dither(const struct target *target, struct workspace *workspace, struct box rect, struct rows out,
	struct rows in)
{
	static const uint8_t bayer[4][4] = { { 0, 8, 2, 10 }, { 12, 4, 14, 6 }, { 3, 11, 1, 9 },
		{ 15, 7, 13, 5 } };
	unsigned green_bits = PIXMAN_FORMAT_G(pixman_format(target->buffer->layout.format, true));
	uint32_t pattern[4][4];
	for (int y = 0; y < 4; y++) {
		for (int x = 0; x < 4; x++) {
			uint32_t level = bayer[(rect.y1 + y) % 4][(rect.x1 + x) % 4];
			pattern[y][x] = (level >> 1) * 0x010001 | level >> (green_bits - 4) << 8;
		}
	}
	workspace->kernels->add_pattern(
		out, in, box_width(rect), box_height(rect), (const uint32_t(*)[4])pattern);
}

static void convert(const struct target *target, struct workspace *workspace, struct box rect, struct rows in)
{
	const struct kernels *kernels = workspace->kernels;
	const struct format *format = target->buffer->layout.format;
	struct rows out = panel_rows(target, rect);
	int width = box_width(rect), height = box_height(rect);
	if (holds_argb(target) && kernels->copy) {
		kernels->copy(out, in, width, height, true);
	} else if ((format->code == LAMINA_HAL_RGB565 || format->code == LAMINA_HAL_BGR565) &&
		kernels->pack_565) {
		kernels->pack_565(out, in, width, height, format->code == LAMINA_HAL_BGR565);
	} else if (format->bytes == 3 && kernels->pack_888) {
		kernels->pack_888(out, in, width, height, format->code == LAMINA_HAL_BGR888);
	} else if (((uintptr_t)out.data | (uintptr_t)out.stride) % 4 == 0) {
		copy_with_pixman(workspace, out, pixman_format(format, false), in, width, height, 0, false);
	} else {
		struct rows aligned = { in.data == workspace->turned ? workspace->band.data
								     : workspace->turned,
			(ptrdiff_t)width * 4 };
		copy_with_pixman(
			workspace, aligned, pixman_format(format, false), in, width, height, 0, false);
		rows_copy(out, aligned, (size_t)width * (size_t)format->bytes, height);
	}
}

/* A quarter turn is a transposition with either the input or the output taken from the bottom up. */
static void turn(const struct kernels *kernels, struct rows out, struct rows in, int width, int height,
	int degrees, bool to_display)
{
	if (degrees == 90)
		kernels->transpose(out, rows_upside_down(in, height), width, height, to_display);
	else if (degrees == 270)
		kernels->transpose(rows_upside_down(out, width), in, width, height, to_display);
	else
		kernels->mirror(rows_upside_down(out, height), in, width, height);
}

void target_store_with_alpha(
	const struct target *target, struct workspace *workspace, struct box rect, struct rows pixels)
{
	struct box place = on_panel(target, rect);
	if (target->flips)
		pixels = rows_upside_down(pixels, box_height(rect));
	if (target->rotation) {
		struct rows turned = { workspace->turned, (ptrdiff_t)box_width(place) * 4 };
		copy_with_pixman(workspace, turned, PIXMAN_a8r8g8b8, pixels, box_width(rect),
			box_height(rect), target->rotation, true);
		pixels = turned;
	}
	rows_copy(panel_rows(target, place), pixels, (size_t)box_width(place) * 4, box_height(place));
}

void target_store(
	const struct target *target, struct workspace *workspace, struct box rect, struct rows pixels)
{
	if (target->shadow) {
		shadow_take(target->shadow, rect, pixels);
		return;
	}
	const struct kernels *kernels = workspace->kernels;
	const struct gralloc_layout *layout = &target->buffer->layout;
	int width = box_width(rect), height = box_height(rect), degrees = target->rotation;
	rect = on_panel(target, rect);
	if (target->flips)
		pixels = rows_upside_down(pixels, height);
	if (degrees && kernels->transpose && holds_argb(target)) {
		turn(kernels, panel_rows(target, rect), pixels, width, height, degrees, true);
		return;
	}
	struct rows turned = { workspace->turned, (ptrdiff_t)box_width(rect) * 4 };
	if (degrees && kernels->transpose)
		turn(kernels, turned, pixels, width, height, degrees, false);
	else if (degrees)
		copy_with_pixman(workspace, turned, PIXMAN_x8r8g8b8, pixels, width, height, degrees, false);
	if (degrees)
		pixels = turned;
	if (target->dither && layout->format->bytes == 2) {
		dither(target, workspace, rect, turned, pixels);
		pixels = turned;
	}
	convert(target, workspace, rect, pixels);
}
