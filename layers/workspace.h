/* One thread's tools for painting a band: scratch memory that stays in the cache, and pixman images,
 * which threads may not share. */
#pragma once

#include "layers/damage.h"
#include "layers/resampler.h"

struct workspace {
	const struct kernels *kernels;
	int32_t width;
	/* Each holds a band of the display's width. A rectangle lies in `band` and `spare` at its own x. */
	struct rows band, spare;
	uint8_t *turned;
	uint8_t *staging; /* for source pixels that pixman cannot read where they are */
	uint8_t *memory;
	struct resampler *resampler;
	uint32_t color, alpha; /* the pixels of the two solid images */
	pixman_image_t *color_image, *alpha_image, *band_image, *alpha_band_image, *spare_image;
	struct wrapper *wrappers;
};

/* Returns false when out of memory; finish it even so. The workspace must not move afterwards. */
bool workspace_init(struct workspace *workspace, int32_t width, const struct kernels *kernels);
void workspace_finish(struct workspace *workspace);

/* An image over `rows`, valid until the next but one call, or NULL when out of memory. */
pixman_image_t *workspace_wrap(
	struct workspace *workspace, struct rows rows, pixman_format_code_t format, int width, int height);

/* Where `rect` lies in `band` or `spare`. */
static inline struct rows band_rows(struct rows band, struct box rect)
{
	return rows_at(band, rect.x1, rect.y1 % CELL_HEIGHT);
}

/* The rectangles below lie within one band and within the item. */

/* The item's pixels as ARGB, before its alpha is applied: in its own buffer if they can be used from
 * there, or else drawn into `spare`. */
struct rows workspace_fetch(struct workspace *workspace, const struct item *item, struct box rect);
/* Blends the item into `band` with pixman. */
void workspace_blend(struct workspace *workspace, const struct item *item, struct box rect);
/* The same where the band's own alpha counts. */
void workspace_blend_with_alpha(struct workspace *workspace, const struct item *item, struct box rect);
/* Puts the item, with its alpha applied, into `spare`. */
void workspace_fade(struct workspace *workspace, const struct item *item, struct box rect);
/* Writes it straight to the display if it is one for the resampler. Returns whether it did. */
bool workspace_resample_to_display(
	struct workspace *workspace, const struct item *item, struct box rect, struct rows display);
