/* The layer tree.
 *
 * A layer's content, a buffer or a colour or nothing, fills a rectangle at the origin of its own space,
 * and its children are placed in that space. Content and children together are then cropped, turned,
 * scaled to the layer's size and moved to its position in the parent.
 *
 * `content` and `placement` may be assigned at any time: painters find what changed by themselves. The
 * rest changes through the functions here. */
#pragma once

#include "hal/gralloc.h"
#include "layers/map.h"
#include "layers/opacity.h"

#include <pixman.h>

enum {
	LAYER_MAX_SCENES = 8,  /* painters that may show one layer */
	LAYER_MAX_DEPTH = 200, /* what lies deeper is neither painted nor touched */
	LAYER_DAMAGE_LOG = 32,
};

struct layer_content {
	int32_t width, height;
	uint32_t color;           /* premultiplied ARGB, shown where there is no buffer */
	enum transform transform; /* turns the buffer upright */
	struct area source;       /* the part of the upright buffer that is shown; empty for all of it */
	enum lamina_hal_encoding encoding;
	bool guesses_encoding;
	struct box opaque; /* a promise that saves painting what lies beneath */
	bool snaps;        /* a buffer that misses its place on the display only by rounding is not scaled */
};

struct layer_placement {
	struct box crop; /* empty for none */
	enum transform transform;
	int32_t width, height; /* 0 for no scaling */
	int32_t x, y;
	float alpha;
	bool hidden;
	bool ignores_input;
};

/* Orders the siblings that have one Z: the first key that differs decides, and the greater is on top. */
struct layer_rank {
	int64_t keys[3];
};

/* A pointer to a layer that becomes NULL when the layer is finished. A zeroed one is NULL. */
struct layer_watch {
	struct layer *layer;
	struct list link;
};

/* Shared by the layers of one program, so that it cannot make a frame take long; see scene.h. */
struct budget {
	int process;    /* for the log */
	int references; /* for its owners */
	bool has_warned;
	int64_t spent;
};

struct layer {
	uint64_t id;   /* never reused */
	char name[64]; /* printable UTF-8 */
	struct layer_content content;
	struct layer_placement placement;
	struct gralloc_buffer *buffer;
	struct layer_copy *copy; /* may be set while the buffer is unmapped */
	/* Where the content takes input, or NULL for nowhere. Belongs to the layer's owner. */
	const pixman_region32_t *input;
	void *owner;
	void *tag;             /* for whoever arranges the tree */
	struct budget *budget; /* or NULL for no limit */
	/* A layer of another tree that is painted and touched as this one's only child. */
	struct layer_watch echo;
	bool is_pointer; /* its children are the cursor, and its origin is what points */

	struct layer *parent;
	int32_t z; /* children below 0 lie beneath their parent's content */
	struct layer_rank rank;
	uint64_t age; /* of two with one Z and rank, the one that got its parent later is on top */
	struct list children, link;
	bool children_unsorted;
	struct list watches;

	/* The latest damage in buffer pixels, a ring that each painter reads at its own pace. */
	struct box damage[LAYER_DAMAGE_LOG];
	uint64_t damage_count;
	struct opacity opacity;
	uint32_t item_hint[LAYER_MAX_SCENES];
};

/* What is painted in place of an unmapped buffer. It belongs to whoever reads such buffers. */
struct layer_copy {
	struct layer layer; /* has only the pixels and their damage; without a buffer until the first read */
	uint64_t seen;      /* the original's damage_count that they are up to */
	int64_t as_of;      /* its owner's time at that count, or at the failure */
	bool has_failed;    /* so no pixels are to be waited for */
};

extern const pixman_region32_t layer_input_everywhere;

static inline void region_init_box(pixman_region32_t *region, struct box box)
{
	pixman_region32_init_rect(
		region, box.x1, box.y1, (unsigned)box_width(box), (unsigned)box_height(box));
}

void layer_watch_set(struct layer_watch *watch, struct layer *layer);

/* Prepares and clears caller-owned memory. A new layer is empty, opaque and visible. Finishing one
 * takes it from its parent and leaves its children without one. */
void layer_init(struct layer *layer, const char *name);
void layer_finish(struct layer *layer);

void layer_set_name(struct layer *layer, const char *name);
/* Takes a reference. What differs from the buffer before must be reported with layer_damage. */
void layer_set_buffer(struct layer *layer, struct gralloc_buffer *buffer);
void layer_damage(struct layer *layer, struct box buffer_box);
/* The buffer of its copy, if that has the size and format of its own; else NULL. */
struct gralloc_buffer *layer_copied_buffer(const struct layer *layer);
/* Whether that has all that the layer showed at that time of the copy's owner. */
bool layer_is_copied(const struct layer *layer, int64_t since);

/* Clears its rank and makes it the newest child, even if the parent is the same. NULL takes it off the
 * screen. A parent that is within `layer` is ignored. */
void layer_set_parent(struct layer *layer, struct layer *parent);
/* The same, unless that is its parent already. */
void layer_move(struct layer *layer, struct layer *parent);
void layer_set_z(struct layer *layer, int32_t z);
void layer_set_rank(struct layer *layer, struct layer_rank rank);
struct layer *layer_root(struct layer *layer);
/* Whether its content is painted after that of `other`. False if they are in two trees. */
bool layer_is_above(const struct layer *layer, const struct layer *other);
/* The children from the bottom up. */
struct list *layer_sorted_children(struct layer *layer);

static inline struct box layer_extent(const struct layer *layer)
{
	return box_at(0, 0, layer->content.width, layer->content.height);
}

/* What its placement turns, scales and moves. */
static inline struct box layer_crop_or_extent(const struct layer *layer)
{
	return box_empty(layer->placement.crop) ? layer_extent(layer) : layer->placement.crop;
}

struct map layer_to_parent(const struct layer *layer);
struct map layer_to_root(const struct layer *layer);
/* Needs a buffer and a content size. */
struct map layer_to_buffer(const struct layer *layer);

/* The topmost layer that takes input at `point`, which is in the space of `layer`'s parent. */
struct layer *layer_at(struct layer *layer, struct point point);
/* The topmost layer at or below `layer` that `matches`; of nested ones, the outer. */
struct layer *layer_find(
	struct layer *layer, bool (*matches)(struct layer *layer, const void *data), const void *data);
