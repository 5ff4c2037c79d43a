/* The layer tree laid flat for one display: what is painted where, from the bottom up. */
#pragma once

#include "layers/layer.h"

enum { FIXED_ONE = 1 << 16 };

/* How an item's pixels are found in its buffer, in 16.16 fixed point. */
struct sampling {
	struct box source; /* the buffer pixels that may be read; beyond them the edge repeats */
	int32_t u, v;      /* where the top left corner of the item's box falls, from that of `source` */
	int32_t step_u, step_v;
	bool swaps; /* u then follows the display's y, and v its x */
};

enum showing {
	PAINTED,
	ABOVE_PAGE,   /* on a plane of the display */
	BENEATH_PAGE, /* likewise, and seen through a hole that is painted for it */
};

struct item {
	struct layer *layer; /* valid only until the tree next changes; `id` stays good for comparing */
	uint64_t id;
	struct box box;    /* on the upright display, and never empty */
	struct box opaque; /* within `box`, or empty */

	const struct format *format; /* NULL for a colour */
	uint32_t color;              /* with the layer's alpha multiplied in */
	uint8_t alpha;
	enum lamina_hal_encoding encoding;
	struct sampling sampling;
	bool filtered; /* buffer pixels do not fall one to one on the display's */

	/* Valid as long as `layer`. Painting visits an item once a band, and would otherwise chase pointers.
	 */
	struct layer *holder; /* of the buffer and the damage: `layer`, or its copy */
	uint8_t *pixels;      /* the corner of the sampled source, in the first plane */
	int32_t stride;
	bool needs_staging;            /* pixman cannot read them where they are */
	bool is_direct;                /* they are ARGB, and fall on the display as they are */
	bool is_dmabuf;                /* they are read under a lock, once and in order */
	const struct opacity *opacity; /* set by the painter where it is of use */

	/* An unmapped buffer has no pixels until the scene has had item_use_copy give it some, or a colour.
	 */
	bool is_unmapped;
	enum { NOT_COPIED, COPIED, COPY_LACKING } copying;
	uint64_t oldest; /* the least damage_count that its copy may have */

	uint64_t damage_count; /* of the holder */
	unsigned still_frames; /* how long it has gone unchanged; kept by the scene */
	bool visible;          /* likewise */
	enum showing showing;  /* set by the composer */
};

/* A zeroed plan is empty. */
struct plan {
	struct item *items;
	size_t count, capacity;
};

/* Lays out the tree under `root`, whose space `to_display` maps, within `bounds`. If memory runs out,
 * the topmost layers are left out. */
void plan_build(struct plan *plan, struct layer *root, struct map to_display, struct box bounds);
void plan_finish(struct plan *plan);

/* A layer that shows something or takes input, in the space of its root. */
struct footprint {
	const struct layer *layer;
	struct map to_root;
	struct box box, opaque; /* the first is never empty */
	bool takes_input;       /* within the layer's input region */
};

typedef bool footprint_visitor(const struct footprint *footprint, void *data);
/* Hands `visit` those of the tree, from the top down, until that returns false. */
void plan_visit(struct layer *root, footprint_visitor *visit, void *data);

/* Fills in the item of one layer. Returns false if it shows nothing. */
bool item_init(struct item *item, struct layer *layer, struct map to_display, struct box clip, float alpha);
/* For one that is unmapped, and is to be painted. */
void item_use_copy(struct item *item, uint64_t oldest);
/* Around the reading of its pixels. Only a dmabuf needs this. */
void item_lock(const struct item *item, bool locked);
/* Whether the two would paint the same, given the same buffer. */
bool item_looks_same(const struct item *a, const struct item *b);
/* The buffer pixels that are read to paint `rect`, which must lie within the item. */
struct box item_source_of(const struct item *item, struct box rect);
/* The display pixels that depend on `buffer_box`. */
struct box item_shown_at(const struct item *item, struct box buffer_box);

/* For each item, the exact region that nothing opaque covers; or NULL when out of memory. Painting has no
 * need of them. */
pixman_region32_t *plan_visible_regions(const struct plan *plan);
void plan_free_regions(const struct plan *plan, pixman_region32_t *regions); /* tolerates NULL */

static inline bool item_is_argb(const struct item *item)
{
	return item->format->code == LAMINA_HAL_ARGB8888 || item->format->code == LAMINA_HAL_XRGB8888;
}

/* Whether its buffer is neither scaled, turned nor flipped. */
static inline bool item_is_plain(const struct item *item)
{
	const struct sampling *sampling = &item->sampling;
	return item->format && !item->filtered && !sampling->swaps && sampling->step_u > 0 &&
		sampling->step_v > 0;
}

/* A box of the display, with its axes as the buffer's rows and columns run. */
static inline struct box item_unturn(const struct item *item, struct box box)
{
	return item->sampling.swaps ? (struct box){ box.y1, box.x1, box.y2, box.x2 } : box;
}
