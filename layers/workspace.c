#include "layers/workspace.h"
#include "hal/pixman_format.h"

#include <stdlib.h>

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
		.resampler = resampler_create(kernels),
	};
	if (!workspace->memory || !workspace->wrappers || !workspace->resampler)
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
	free(workspace->resampler);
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

/* Copies what `rect` reads. Returns false if that is too much at once. */
static bool stage(
	struct workspace *workspace, const struct item *item, struct box rect, struct source *source)
{
	struct box box = item_source_of(item, rect);
	if (box_area(box) * 4 > STAGING_SIZE && box_area(rect) > 1)
		return false;
	if (box_area(box) * 4 > STAGING_SIZE) {
		/* One pixel that shrinks a vast area reads only the middle of it. */
		int32_t x = (box.x1 + box.x2) / 2, y = (box.y1 + box.y2) / 2;
		box = box_intersect(box, (struct box){ x - 8, y - 8, x + 8, y + 8 });
	}
	*source = (struct source){ { workspace->staging, (ptrdiff_t)box_width(box) * 4 }, box };
	rows_copy(source->rows, source_in_buffer(item, box).rows,
		(size_t)box_width(box) * (size_t)item->format->bytes, box_height(box));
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

bool workspace_resample_to_display(
	struct workspace *workspace, const struct item *item, struct box rect, struct rows display)
{
	bool is_taken = resampler_takes(workspace->resampler, item);
	if (is_taken)
		resample(workspace->resampler, item, rect, display, true);
	return is_taken;
}

static void draw_source(struct workspace *workspace, const struct item *item, enum stroke stroke,
	struct box rect, struct source source)
{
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

static void draw_resampled(
	struct workspace *workspace, const struct item *item, enum stroke stroke, struct box rect)
{
	struct rows band = { stroke == FETCH ? workspace->spare.data : workspace->turned,
		workspace->spare.stride };
	resample(workspace->resampler, item, rect, band_rows(band, rect), false);
	if (stroke == FETCH)
		return;
	pixman_image_t *image = workspace_wrap(workspace, band,
		item->format->has_alpha ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8, workspace->width, CELL_HEIGHT);
	if (!image)
		return;
	pixman_image_set_transform(image, NULL);
	composite(workspace, item, stroke, image, rect.x1, rect.y1 % CELL_HEIGHT, rect);
}

static void draw(struct workspace *workspace, const struct item *item, enum stroke stroke, struct box rect)
{
	struct source source;
	if (!item->format) {
		workspace->color = item->color;
		composite(workspace, item, stroke, workspace->color_image, 0, 0, rect);
	} else if (resampler_takes(workspace->resampler, item)) {
		draw_resampled(workspace, item, stroke, rect);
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
		return rows_at((struct rows){ item->pixels, item->stride },
			rect.x1 - item->box.x1 + item->sampling.u / FIXED_ONE,
			rect.y1 - item->box.y1 + item->sampling.v / FIXED_ONE);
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
