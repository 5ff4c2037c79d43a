/* Changes to several layers that take effect together, or not at all. */
#pragma once

#include "layers/layer.h"

enum layer_field {
	LAYER_PARENT = 1 << 0,
	LAYER_Z = 1 << 1,
	LAYER_POSITION = 1 << 2,
	LAYER_SIZE = 1 << 3,
	LAYER_CROP = 1 << 4,
	LAYER_TRANSFORM = 1 << 5,
	LAYER_ALPHA = 1 << 6,
	LAYER_HIDDEN = 1 << 7,
	LAYER_IGNORES_INPUT = 1 << 8,
	LAYER_COLOR = 1 << 9,
	LAYER_EXTENT = 1 << 10, /* the placement's size is the content's, which scales no child */
};

struct layer_change {
	struct layer *layer;
	unsigned fields; /* which of the values below count */
	struct layer *parent;
	int32_t z;
	struct layer_placement placement;
	uint32_t color;
};

/* Copies the part of the change that is placement. */
void placement_apply(struct layer_placement *to, const struct layer_change *change);
/* Adds the Z and the placement of a later change to one that is kept. */
void change_merge(struct layer_change *to, const struct layer_change *change);
/* Applies all the changes, of which each layer has at most one. Returns false, and changes nothing, if
 * they would make a cycle or a chain of more than `max_depth` ancestors. */
bool transaction_apply(struct layer_change *changes, size_t count, int max_depth);
