#include "tests/unit/reference.h"
#include "hal/pixman_format.h"
#include "layers/yuv.h"

#include <stdlib.h>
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

static void set_sampling(pixman_image_t *image, struct sampling sampling)
{
	pixman_transform_t transform = { { { 0, 0, sampling.u }, { 0, 0, sampling.v },
		{ 0, 0, FIXED_ONE } } };
	transform.matrix[0][sampling.swaps] = sampling.step_u;
	transform.matrix[1][!sampling.swaps] = sampling.step_v;
	pixman_image_set_transform(image, &transform);
	pixman_image_set_filter(image, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_set_repeat(image, PIXMAN_REPEAT_PAD);
}

/* The samples of Y, U or V within `box`, each in the first byte of a pixel. */
static pixman_image_t *copy_of_channel(
	const struct gralloc_buffer *buffer, int channel, struct box box, int across, int down)
{
	struct gralloc_planes planes = gralloc_planes(buffer);
	int count = format_plane_count(buffer->layout.format), plane = MIN(channel, count - 1);
	const int offsets[][3] = { { 0, 1, 3 }, { 0, 0, 1 }, { 0 } },
		  pitches[][3] = { { 2, 4, 4 }, { 1, 2, 2 }, { 1, 1, 1 } };
	pixman_image_t *image =
		pixman_image_create_bits(PIXMAN_a8r8g8b8, box_width(box), box_height(box), NULL, 0);
	for (ptrdiff_t y = box.y1; y < box.y2; y++) {
		const uint8_t *row = planes.data[plane] + (y * down >> (plane > 0)) * planes.stride[plane] +
			offsets[count - 1][channel];
		uint8_t *to = pixel_of(image, 0, y - box.y1, 4);
		for (ptrdiff_t x = box.x1; x < box.x2; x++, to += 4)
			*to = row[(x * across >> (channel > 0)) * pitches[count - 1][channel]];
	}
	return image;
}

/* One channel, for each pixel of the item; luma at every other byte. Blocks of the display
 * share their chroma if it is resampled. */
static void show_channel(const struct item *item, int channel, uint8_t *out)
{
	struct sampling sampling = item->sampling;
	bool in_blocks = channel && !item_is_plain(item);
	int across = in_blocks ? 2 : 1, down = in_blocks && item->format->code != LAMINA_HAL_YUYV ? 2 : 1;
	int wide = sampling.swaps ? down : across, high = sampling.swaps ? across : down;
	struct box box = item->box, from = sampling.source;
	pixman_image_t *samples = copy_of_channel(item->layer->buffer, channel,
		(struct box){ from.x1 / across, from.y1 / down, (from.x2 - 1) / across + 1,
			(from.y2 - 1) / down + 1 },
		across, down);
	int before_u = (sampling.swaps ? box.y1 : box.x1) % across,
	    before_v = (sampling.swaps ? box.x1 : box.y1) % down;
	sampling.u = (sampling.u - before_u * sampling.step_u + from.x1 % across * FIXED_ONE) >> (across - 1);
	sampling.v = (sampling.v - before_v * sampling.step_v + from.y1 % down * FIXED_ONE) >> (down - 1);
	set_sampling(samples, sampling);
	int columns = (box.x2 - 1) / wide - box.x1 / wide + 1, rows = (box.y2 - 1) / high - box.y1 / high + 1;
	pixman_image_t *blocks = pixman_image_create_bits(PIXMAN_a8r8g8b8, columns, rows, NULL, 0);
	pixman_image_composite32(PIXMAN_OP_SRC, samples, NULL, blocks, 0, 0, 0, 0, 0, 0, columns, rows);
	for (int y = box.y1; y < box.y2; y++) {
		const uint8_t *row = pixel_of(blocks, 0, y / high - box.y1 / high, 4);
		for (ptrdiff_t x = box.x1, first = x / wide; x < box.x2; x++, out += channel ? 1 : 2)
			*out = row[4 * ((x >> (wide - 1)) - first)];
	}
	pixman_image_unref(samples);
	pixman_image_unref(blocks);
}

/* pixman scales each channel. The arithmetic of conversion has a test of its own. Every pixel is converted as
 * the first of a pair, and so has its own chroma. */
static pixman_image_t *shown_video(const struct item *item)
{
	int width = box_width(item->box), height = box_height(item->box);
	ptrdiff_t area = (ptrdiff_t)width * height;
	uint8_t *lumas = calloc((size_t)area, 12), *pairs = lumas + 4 * area;
	struct yuv_picture picture = { PLANAR, { { lumas }, { lumas + 2 * area }, { lumas + 3 * area } },
		.encoding = item->encoding };
	for (int i = 0; i < 3; i++)
		show_channel(item, i, picture.planes[i].data);
	yuv_convert(&portable_kernels, &picture, box_at(0, 0, 2 * (int64_t)area, 1), (struct rows){ pairs },
		false);
	pixman_image_t *image = pixman_image_create_bits(PIXMAN_x8r8g8b8, width, height, NULL, 0);
	uint32_t *pixels = pixman_image_get_data(image);
	for (ptrdiff_t i = 0; i < area; i++)
		memcpy(&pixels[i], pairs + 8 * i, 4);
	free(lumas);
	return image;
}

static pixman_image_t *copy_of_source(const struct item *item)
{
	if (item->format->is_yuv)
		return shown_video(item);
	struct gralloc_planes planes = gralloc_planes(item->layer->buffer);
	ptrdiff_t bytes = item->format->bytes;
	struct box box = item->sampling.source;
	pixman_image_t *image =
		pixman_image_create_bits(pixman_format(item->format, !item->format->has_alpha),
			box_width(box), box_height(box), NULL, 0);
	for (ptrdiff_t y = box.y1; y < box.y2; y++)
		memcpy(pixel_of(image, 0, y - box.y1, bytes),
			planes.data[0] + y * planes.stride[0] + box.x1 * bytes,
			(size_t)(box_width(box) * bytes));
	set_sampling(image, item->sampling);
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
	const struct margins *margins = &options->margins;
	ptrdiff_t width = options->width + margins->left + margins->right,
		  height = options->height + margins->top + margins->bottom;
	for (ptrdiff_t y = 0; y < height; y++) {
		ptrdiff_t row = (options->flips ? height - 1 - y : y) - margins->top;
		for (ptrdiff_t x = 0; x < width; x++) {
			ptrdiff_t column = x - margins->left, right = width - 1 - x, below = height - 1 - y;
			const ptrdiff_t places[4][2] = { { x, y }, { below, x }, { right, below },
				{ y, right } };
			const ptrdiff_t *place = places[options->rotation / 90];
			bool is_within =
				row >= 0 && row < options->height && column >= 0 && column < options->width;
			memcpy(planes.data[0] + place[1] * planes.stride[0] + place[0] * 4,
				is_within ? (const void *)pixel_of(upright, column, row, 4)
					  : &(uint32_t){ 0xff000000 },
				4);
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
