#include "layers/resampler.h"
#include "layers/damage.h"
#include "layers/scaler.h"
#include "layers/yuv.h"

#include <stdlib.h>

enum { TILE_WIDTH = 1024, PLANE_SIZE = (TILE_WIDTH + 4) * (CELL_HEIGHT + 4) };

struct resampler {
	struct scaler scaler;
	uint8_t planes[3][PLANE_SIZE];
	_Alignas(64) uint8_t unturned[4 * TILE_WIDTH * CELL_HEIGHT];
};

struct resampler *resampler_create(const struct kernels *kernels)
{
	struct resampler *resampler = aligned_alloc(_Alignof(struct resampler), sizeof *resampler);
	if (resampler)
		scaler_init(&resampler->scaler, kernels);
	return resampler;
}

bool resampler_takes(const struct resampler *resampler, const struct item *item)
{
	return item->format &&
		(item->format->is_yuv ||
			(item->format->bytes > 2 && !item_is_plain(item) &&
				resampler->scaler.kernels->outscales_pixman));
}

static struct sample_format rgb_samples(const struct format *format)
{
	switch (format_without_alpha(format)->code) {
	case LAMINA_HAL_XBGR8888:
		return (struct sample_format){ 4, 4, { 2, 1, 0, 3 } };
	case LAMINA_HAL_RGBX8888:
		return (struct sample_format){ 4, 4, { 1, 2, 3, 0 } };
	case LAMINA_HAL_BGRX8888:
		return (struct sample_format){ 4, 4, { 3, 2, 1, 0 } };
	case LAMINA_HAL_RGB888:
		return (struct sample_format){ 3, 4, { 0, 1, 2 } };
	case LAMINA_HAL_BGR888:
		return (struct sample_format){ 3, 4, { 2, 1, 0 } };
	default:
		return (struct sample_format){ 4, 4, { 0, 1, 2, 3 } };
	}
}

/* `corner` is where the item begins in its source, which begins at `edge` in the buffer. The first output is
 * pixel `index` of the item. With `halved`, samples of both span two pixels. It rounds as pixman does. */
static struct axis axis_of(int32_t corner, int32_t step, int32_t edge, int32_t index, bool halved)
{
	int64_t first = (corner + (int64_t)step * index + (halved && edge % 2 ? FIXED_ONE : 0)) >> halved;
	return (struct axis){ first + ((step + 1) >> 1) - FIXED_ONE / 2, step };
}

/* A plane of the item's buffer, and how it is subsampled. */
struct part {
	struct rows rows;
	struct sample_format format;
	bool halves_columns, halves_rows;
};

/* `box` is unturned, and begins at whole samples. */
static void scale_part(struct resampler *resampler, const struct item *item, struct part part, struct box box,
	struct rows out, bool to_display)
{
	const struct sampling *sampling = &item->sampling;
	struct box from = sampling->source, place = item_unturn(item, item->box);
	int across = part.halves_columns, down = part.halves_rows;
	struct scaler_source source = { rows_at(part.rows, 0, from.y1 >> down),
		((from.x2 + across) >> across) - (from.x1 >> across),
		((from.y2 + down) >> down) - (from.y1 >> down), part.format, item->is_dmabuf };
	source.rows.data += (ptrdiff_t)(from.x1 >> across) * part.format.pitch;
	scaler_run(&resampler->scaler, &source,
		axis_of(sampling->u, sampling->step_u, from.x1, box.x1 - place.x1, across),
		axis_of(sampling->v, sampling->step_v, from.y1, box.y1 - place.y1, down), out,
		(box_width(box) + across) >> across, (box_height(box) + down) >> down, to_display);
}

static void scale_video(struct resampler *resampler, const struct item *item, struct box box, struct rows out,
	bool to_display)
{
	static const struct sample_format samples[][2] = {
		[SEMIPLANAR] = { { 1, 1 }, { 2, 2, { 0, 1 } } },
		[PLANAR] = { { 1, 1 }, { 1, 1 } },
		[PACKED] = { { 2, 1 }, { 4, 2, { 1, 3 } } },
	};
	struct yuv_picture picture = yuv_picture_of(item->holder->buffer, item->encoding), scaled = picture;
	struct box even = { box.x1 & ~1, box.y1 & ~1, box.x2, box.y2 };
	scaled.layout = picture.layout == PLANAR ? PLANAR : SEMIPLANAR;
	for (int i = 0; i < (scaled.layout == PLANAR ? 3 : 2); i++) {
		struct part part = { picture.planes[picture.layout == PACKED ? 0 : i],
			samples[picture.layout][i > 0], i > 0, i > 0 && picture.halves_rows };
		scaled.planes[i] = (struct rows){ resampler->planes[i], (box_width(even) + 3) & ~3 };
		scale_part(resampler, item, part, even, scaled.planes[i], false);
	}
	yuv_convert(resampler->scaler.kernels, &scaled, box_move(box, -even.x1, -even.y1), out, to_display);
}

static void scale_tile(struct resampler *resampler, const struct item *item, struct box tile, struct rows out,
	bool to_display)
{
	const struct kernels *kernels = resampler->scaler.kernels;
	bool swaps = item->sampling.swaps;
	struct box box = item_unturn(item, tile);
	struct rows to = swaps ? (struct rows){ resampler->unturned, (ptrdiff_t)4 * CELL_HEIGHT } : out;
	if (item->format->is_yuv) {
		scale_video(resampler, item, box, to, to_display && !swaps);
	} else {
		struct gralloc_planes planes = gralloc_planes(item->holder->buffer);
		struct part part = { { planes.data[0], planes.stride[0] }, rgb_samples(item->format) };
		scale_part(resampler, item, part, box, to, to_display && !swaps);
	}
	if (swaps && kernels->transpose)
		kernels->transpose(out, to, box_width(box), box_height(box), to_display);
	else if (swaps)
		transpose_pixels(out, to, box_width(box), box_height(box), 0, 0, to_display);
}

void resample(struct resampler *resampler, const struct item *item, struct box rect, struct rows out,
	bool to_display)
{
	if (item_is_plain(item)) {
		struct yuv_picture picture = yuv_picture_of(item->holder->buffer, item->encoding);
		yuv_convert(resampler->scaler.kernels, &picture, item_source_of(item, rect), out, to_display);
		return;
	}
	for (int32_t x = rect.x1; x < rect.x2; x += TILE_WIDTH)
		scale_tile(resampler, item, (struct box){ x, rect.y1, MIN(x + TILE_WIDTH, rect.x2), rect.y2 },
			rows_at(out, x - rect.x1, 0), to_display);
}
