#include "tests/unit/reference.h"
#include "hal/pixman_format.h"

#include <string.h>

static uint8_t *pixel_of(pixman_image_t *image, ptrdiff_t x, ptrdiff_t y, ptrdiff_t bytes)
{
	return (uint8_t *)pixman_image_get_data(image) + y * pixman_image_get_stride(image) + x * bytes;
}

static pixman_image_t *solid(uint32_t color)
{
	return pixman_image_create_solid_fill(&(pixman_color_t){ (uint16_t)((color >> 16 & 0xff) * 257),
		(uint16_t)((color >> 8 & 0xff) * 257), (uint16_t)((color & 0xff) * 257),
		(uint16_t)((color >> 24) * 257) });
}

static pixman_image_t *copy_of_source(const struct item *item)
{
	const struct gralloc_buffer *buffer = item->layer->buffer;
	struct gralloc_planes planes = gralloc_planes(buffer);
	struct gralloc_buffer *converted = NULL;
	ptrdiff_t bytes = item->format->bytes;
	if (item->format->is_yuv) {
		converted = gralloc_allocate(
			buffer->layout.width, buffer->layout.height, LAMINA_HAL_ARGB8888, GRALLOC_WRITE);
		yuv_converter()->convert(item->format->code, item->encoding, &planes, gralloc_bounds(buffer),
			gralloc_planes(converted).data[0], converted->layout.stride);
		planes = gralloc_planes(converted);
		bytes = 4;
	}
	struct box box = item->sampling.source;
	pixman_image_t *image =
		pixman_image_create_bits(pixman_format(item->format, !item->format->has_alpha),
			box_width(box), box_height(box), NULL, 0);
	for (ptrdiff_t y = box.y1; y < box.y2; y++)
		memcpy(pixel_of(image, 0, y - box.y1, bytes),
			planes.data[0] + y * planes.stride[0] + box.x1 * bytes,
			(size_t)(box_width(box) * bytes));
	gralloc_unref(converted);

	const struct sampling *sampling = &item->sampling;
	pixman_transform_t transform = { { { 0, 0, sampling->u }, { 0, 0, sampling->v },
		{ 0, 0, FIXED_ONE } } };
	transform.matrix[0][sampling->swaps] = sampling->step_u;
	transform.matrix[1][!sampling->swaps] = sampling->step_v;
	pixman_image_set_transform(image, &transform);
	pixman_image_set_filter(image, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_set_repeat(image, PIXMAN_REPEAT_PAD);
	return image;
}

void reference_paint(struct layer *root, struct map to_display, const struct painter_options *options,
	const struct gralloc_buffer *out)
{
	struct plan plan = { 0 };
	plan_build(&plan, root, to_display, (struct box){ 0, 0, options->width, options->height });
	pixman_image_t *upright =
		pixman_image_create_bits(PIXMAN_x8r8g8b8, options->width, options->height, NULL, 0);
	for (const struct item *item = plan.items; item && item < plan.items + plan.count; item++) {
		pixman_image_t *source = item->format ? copy_of_source(item) : solid(item->color),
			       *mask = solid((uint32_t)item->alpha << 24);
		pixman_image_composite32(PIXMAN_OP_OVER, source, mask, upright, 0, 0, 0, 0, item->box.x1,
			item->box.y1, box_width(item->box), box_height(item->box));
		pixman_image_unref(source);
		pixman_image_unref(mask);
	}
	struct gralloc_planes planes = gralloc_planes(out);
	for (ptrdiff_t y = 0; y < options->height; y++) {
		for (ptrdiff_t x = 0; x < options->width; x++) {
			ptrdiff_t right = options->width - 1 - x, below = options->height - 1 - y;
			const ptrdiff_t places[4][2] = { { x, y }, { below, x }, { right, below },
				{ y, right } };
			const ptrdiff_t *place = places[options->rotation / 90];
			memcpy(planes.data[0] + place[1] * planes.stride[0] + place[0] * 4,
				pixel_of(upright, x, y, 4), 4);
		}
	}
	pixman_image_unref(upright);
	plan_finish(&plan);
}

void reference_store(const struct gralloc_buffer *picture, bool dither, const struct gralloc_buffer *out)
{
	static const int bayer[4][4] = { { 0, 8, 2, 10 }, { 12, 4, 14, 6 }, { 3, 11, 1, 9 },
		{ 15, 7, 13, 5 } };
	const struct gralloc_layout *layout = &out->layout;
	pixman_format_code_t format = pixman_format(layout->format, false);
	struct gralloc_planes from = gralloc_planes(picture), to = gralloc_planes(out);
	for (ptrdiff_t y = 0; y < layout->height && dither && layout->format->bytes == 2; y++) {
		for (ptrdiff_t x = 0; x < layout->width; x++) {
			for (int channel = 0; channel < 3; channel++) {
				uint8_t *value = from.data[0] + y * from.stride[0] + x * 4 + channel;
				int step = channel == 1 && PIXMAN_FORMAT_G(format) == 6 ? 4 : 8;
				*value = (uint8_t)MIN(*value + bayer[y % 4][x % 4] * step / 16, 255);
			}
		}
	}
	pixman_image_t *source = pixman_image_create_bits(
		PIXMAN_x8r8g8b8, layout->width, layout->height, (void *)from.data[0], from.stride[0]);
	pixman_image_t *stored = pixman_image_create_bits(format, layout->width, layout->height, NULL, 0);
	pixman_image_composite32(
		PIXMAN_OP_SRC, source, NULL, stored, 0, 0, 0, 0, 0, 0, layout->width, layout->height);
	for (ptrdiff_t y = 0; y < layout->height; y++)
		memcpy(to.data[0] + y * to.stride[0], pixel_of(stored, 0, y, 0),
			(size_t)layout->width * (size_t)layout->format->bytes);
	pixman_image_unref(source);
	pixman_image_unref(stored);
}
