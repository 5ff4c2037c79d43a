#include "layers/workspace.h"
#include "hal/pixman_format.h"

#include <stdlib.h>
#include <string.h>

enum { STAGING_SIZE = 256 << 10, WRAPPER_SETS = 509, ALIGNMENT = 64 };

/* Making an image allocates, so they are kept. One holds nothing but its key, and so never goes stale. */
struct wrapper {
	struct rows rows;
	pixman_format_code_t format;
	int width, height;
	pixman_image_t *image;
};

static pixman_image_t *create_solid(uint32_t *pixel)
{
	pixman_image_t *image = pixman_image_create_bits(PIXMAN_a8r8g8b8, 1, 1, pixel, 4);
	if (image)
		pixman_image_set_repeat(image, PIXMAN_REPEAT_NORMAL);
	return image;
}

bool workspace_init(struct workspace *workspace, int32_t width, const struct kernels *kernels)
{
	/* The extra line keeps the rows of a band from sharing cache sets at widths such as 1024. */
	int stride = ((width * 4 + ALIGNMENT - 1) & -ALIGNMENT) | ALIGNMENT;
	size_t band_size = (size_t)stride * CELL_HEIGHT;
	*workspace = (struct workspace){
		.kernels = kernels,
		.width = width,
		.memory = aligned_alloc(ALIGNMENT, 3 * band_size + STAGING_SIZE),
		.wrappers = calloc(WRAPPER_SETS, 2 * sizeof(struct wrapper)),
	};
	if (!workspace->memory || !workspace->wrappers)
		return false;
	workspace->band = (struct rows){ workspace->memory, stride };
	workspace->spare = (struct rows){ workspace->memory + band_size, stride };
	workspace->turned = workspace->memory + 2 * band_size;
	workspace->staging = workspace->memory + 3 * band_size;
	workspace->color_image = create_solid(&workspace->color);
	workspace->alpha_image = create_solid(&workspace->alpha);
	workspace->band_image = pixman_image_create_bits(
		PIXMAN_x8r8g8b8, width, CELL_HEIGHT, (void *)workspace->band.data, stride);
	workspace->alpha_band_image = pixman_image_create_bits(
		PIXMAN_a8r8g8b8, width, CELL_HEIGHT, (void *)workspace->band.data, stride);
	workspace->spare_image = pixman_image_create_bits(
		PIXMAN_a8r8g8b8, width, CELL_HEIGHT, (void *)workspace->spare.data, stride);
	return workspace->color_image && workspace->alpha_image && workspace->band_image &&
		workspace->alpha_band_image && workspace->spare_image;
}

static void release(pixman_image_t *image)
{
	if (image)
		pixman_image_unref(image);
}

void workspace_finish(struct workspace *workspace)
{
	for (int i = 0; workspace->wrappers && i < 2 * WRAPPER_SETS; i++)
		release(workspace->wrappers[i].image);
	release(workspace->color_image);
	release(workspace->alpha_image);
	release(workspace->band_image);
	release(workspace->alpha_band_image);
	release(workspace->spare_image);
	free(workspace->wrappers);
	free(workspace->memory);
	*workspace = (struct workspace){ 0 };
}

static bool same_key(const struct wrapper *a, const struct wrapper *b)
{
	return a->rows.data == b->rows.data && a->rows.stride == b->rows.stride && a->format == b->format &&
		a->width == b->width && a->height == b->height;
}

pixman_image_t *workspace_wrap(
	struct workspace *workspace, struct rows rows, pixman_format_code_t format, int width, int height)
{
	struct wrapper wanted = { rows, format, width, height, NULL };
	size_t hash = (uintptr_t)rows.data + (size_t)width * 31 + (size_t)height + format;
	struct wrapper *set = &workspace->wrappers[hash % WRAPPER_SETS * 2];
	if (!set[0].image || !same_key(&set[0], &wanted)) {
		if (set[1].image && same_key(&set[1], &wanted)) {
			wanted = set[1];
		} else {
			release(set[1].image);
			wanted.image = pixman_image_create_bits(
				format, width, height, (void *)rows.data, (int)rows.stride);
		}
		set[1] = set[0];
		set[0] = wanted;
	}
	return set[0].image;
}

/* Source pixels that pixman can read: `box` of the buffer begins at `rows`. */
struct source {
	struct rows rows;
	struct box box;
};

static struct source source_in_buffer(const struct item *item, struct box box)
{
	ptrdiff_t x = box.x1 - item->sampling.source.x1, y = box.y1 - item->sampling.source.y1;
	return (struct source){ { item->pixels + y * item->stride + x * item->format->bytes, item->stride },
		box };
}

/* Converts or aligns what `rect` reads. Returns false if that is too much at once. */
static bool stage(
	struct workspace *workspace, const struct item *item, struct box rect, struct source *source)
{
	struct box box = item_source_of(item, rect);
	bool is_yuv = item->format->is_yuv;
	struct box even = is_yuv ? (struct box){ box.x1 & ~1, box.y1 & ~1, box.x2, box.y2 } : box;
	struct rows rows = { workspace->staging, (ptrdiff_t)box_width(even) * 4 };
	if (box_area(even) * 4 > STAGING_SIZE && box_area(rect) > 1)
		return false;
	if (box_area(even) * 4 > STAGING_SIZE) {
		/* One pixel that shrinks a vast area reads only the middle of it. */
		int32_t x = (box.x1 + box.x2) / 2, y = (box.y1 + box.y2) / 2;
		box = box_intersect(box, (struct box){ x - 8, y - 8, x + 8, y + 8 });
		even = is_yuv ? (struct box){ box.x1 & ~1, box.y1 & ~1, box.x2, box.y2 } : box;
		rows.stride = (ptrdiff_t)box_width(even) * 4;
	}
	if (is_yuv) {
		struct gralloc_planes planes = gralloc_planes(item->layer->buffer);
		yuv_converter()->convert(
			item->format->code, item->encoding, &planes, even, rows.data, (int32_t)rows.stride);
	} else {
		struct rows from = source_in_buffer(item, box).rows;
		for (int y = 0; y < box_height(box); y++)
			memcpy(rows_at(rows, 0, y).data, rows_at(from, 0, y).data,
				(size_t)box_width(box) * (size_t)item->format->bytes);
	}
	*source = (struct source){ rows_at(rows, box.x1 - even.x1, box.y1 - even.y1), box };
	return true;
}

/* What one drawing call does, and to which of the workspace's bands. */
enum stroke { FETCH, FADE, BLEND, BLEND_WITH_ALPHA };

static void composite(struct workspace *workspace, const struct item *item, enum stroke stroke,
	pixman_image_t *image, int32_t x, int32_t y, struct box rect)
{
	workspace->alpha = (uint32_t)item->alpha << 24;
	pixman_image_t *band = stroke == BLEND ? workspace->band_image : workspace->alpha_band_image;
	pixman_image_composite32(stroke >= BLEND ? PIXMAN_OP_OVER : PIXMAN_OP_SRC, image,
		stroke != FETCH && item->alpha != 255 ? workspace->alpha_image : NULL,
		stroke >= BLEND ? band : workspace->spare_image, x, y, 0, 0, rect.x1, rect.y1 % CELL_HEIGHT,
		box_width(rect), box_height(rect));
}

static bool suits_scale_kernel(const struct workspace *workspace, const struct item *item, struct box source)
{
	const struct sampling *sampling = &item->sampling;
	return item->filtered && workspace->kernels->scale && item_is_argb(item) && !sampling->swaps &&
		sampling->step_u > 0 && sampling->step_u <= SCALE_MAX_STEP && sampling->step_v > 0 &&
		box_width(source) >= SCALE_MIN_WIDTH;
}

/* Where the centre of pixel `index` falls, counted from the centre of the source's first, as pixman rounds.
 */
static int32_t centre_of(int32_t corner, int32_t step, int32_t index)
{
	return corner + index * step + (step + 1) / 2 - FIXED_ONE / 2;
}

static void scale(const struct workspace *workspace, const struct item *item, struct box rect,
	struct source source, struct rows out, bool to_display)
{
	const struct sampling *sampling = &item->sampling;
	struct scale how = { box_width(source.box), box_height(source.box),
		centre_of(sampling->u - (source.box.x1 - sampling->source.x1) * FIXED_ONE, sampling->step_u,
			rect.x1 - item->box.x1),
		centre_of(sampling->v - (source.box.y1 - sampling->source.y1) * FIXED_ONE, sampling->step_v,
			rect.y1 - item->box.y1),
		sampling->step_u, sampling->step_v, to_display };
	workspace->kernels->scale(out, source.rows, box_width(rect), box_height(rect), &how);
}

bool workspace_scale_to_display(
	struct workspace *workspace, const struct item *item, struct box rect, struct rows display)
{
	if (!suits_scale_kernel(workspace, item, item->sampling.source) || item->needs_staging)
		return false;
	scale(workspace, item, rect, source_in_buffer(item, item->sampling.source), display, true);
	return true;
}

static void draw_source(struct workspace *workspace, const struct item *item, enum stroke stroke,
	struct box rect, struct source source)
{
	if (stroke == FETCH && suits_scale_kernel(workspace, item, source.box)) {
		scale(workspace, item, rect, source, band_rows(workspace->spare, rect), false);
		return;
	}
	const struct sampling *sampling = &item->sampling;
	int32_t x = rect.x1 - item->box.x1, y = rect.y1 - item->box.y1;
	int32_t u = sampling->u - (source.box.x1 - sampling->source.x1) * FIXED_ONE;
	int32_t v = sampling->v - (source.box.y1 - sampling->source.y1) * FIXED_ONE;
	pixman_image_t *image =
		workspace_wrap(workspace, source.rows, pixman_format(item->format, !item->format->has_alpha),
			box_width(source.box), box_height(source.box));
	if (!image)
		return;
	pixman_transform_t transform = { { { 0, 0, u }, { 0, 0, v }, { 0, 0, FIXED_ONE } } };
	transform.matrix[0][sampling->swaps] = sampling->step_u;
	transform.matrix[1][!sampling->swaps] = sampling->step_v;
	if (item_is_plain(item)) {
		x += u / FIXED_ONE;
		y += v / FIXED_ONE;
	}
	pixman_image_set_transform(image, item_is_plain(item) ? NULL : &transform);
	pixman_image_set_filter(
		image, item->filtered ? PIXMAN_FILTER_BILINEAR : PIXMAN_FILTER_NEAREST, NULL, 0);
	pixman_image_set_repeat(image, item->filtered ? PIXMAN_REPEAT_PAD : PIXMAN_REPEAT_NONE);
	composite(workspace, item, stroke, image, x, y, rect);
}

static void draw(struct workspace *workspace, const struct item *item, enum stroke stroke, struct box rect)
{
	struct source source;
	if (!item->format) {
		workspace->color = item->color;
		composite(workspace, item, stroke, workspace->color_image, 0, 0, rect);
	} else if (!item->needs_staging) {
		draw_source(workspace, item, stroke, rect, source_in_buffer(item, item->sampling.source));
	} else if (stage(workspace, item, rect, &source)) {
		draw_source(workspace, item, stroke, rect, source);
	} else {
		struct box first = rect, second = rect;
		if (box_width(rect) > box_height(rect))
			first.x2 = second.x1 = (rect.x1 + rect.x2) / 2;
		else
			first.y2 = second.y1 = (rect.y1 + rect.y2) / 2;
		draw(workspace, item, stroke, first);
		draw(workspace, item, stroke, second);
	}
}

struct rows workspace_fetch(struct workspace *workspace, const struct item *item, struct box rect)
{
	if (item->is_direct)
		return item_direct_rows(item, rect);
	draw(workspace, item, FETCH, rect);
	return band_rows(workspace->spare, rect);
}

void workspace_blend(struct workspace *workspace, const struct item *item, struct box rect)
{
	draw(workspace, item, BLEND, rect);
}

void workspace_blend_with_alpha(struct workspace *workspace, const struct item *item, struct box rect)
{
	draw(workspace, item, BLEND_WITH_ALPHA, rect);
}

void workspace_fade(struct workspace *workspace, const struct item *item, struct box rect)
{
	draw(workspace, item, FADE, rect);
}
