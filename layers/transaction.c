#include "layers/transaction.h"

/* Only the pointers: the lists of children stay as they are, so a second call undoes the first. */
static void swap_parents(struct layer_change *changes, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct layer_change *change = &changes[i];
		if (change->fields & LAYER_PARENT) {
			struct layer *other = change->layer->parent;
			change->layer->parent = change->parent;
			change->parent = other;
		}
	}
}

static bool keeps_a_tree(struct layer_change *changes, size_t count, int max_depth)
{
	bool is_tree = true;
	swap_parents(changes, count);
	for (size_t i = 0; i < count && is_tree; i++) {
		if (!(changes[i].fields & LAYER_PARENT))
			continue;
		const struct layer *ancestor = changes[i].layer->parent;
		for (int depth = 0; ancestor && depth < max_depth; depth++)
			ancestor = ancestor->parent;
		is_tree = !ancestor;
	}
	swap_parents(changes, count);
	return is_tree;
}

void placement_apply(struct layer_placement *to, const struct layer_change *change)
{
	const struct layer_placement *from = &change->placement;
	if (change->fields & LAYER_POSITION) {
		to->x = from->x;
		to->y = from->y;
	}
	if (change->fields & LAYER_SIZE) {
		to->width = from->width;
		to->height = from->height;
	}
	if (change->fields & LAYER_CROP)
		to->crop = from->crop;
	if (change->fields & LAYER_TRANSFORM)
		to->transform = from->transform;
	if (change->fields & LAYER_ALPHA)
		to->alpha = from->alpha;
	if (change->fields & LAYER_HIDDEN)
		to->hidden = from->hidden;
	if (change->fields & LAYER_IGNORES_INPUT)
		to->ignores_input = from->ignores_input;
}

void change_merge(struct layer_change *to, const struct layer_change *change)
{
	to->fields |= change->fields;
	placement_apply(&to->placement, change);
	if (change->fields & LAYER_Z)
		to->z = change->z;
	if (!to->placement.width)
		to->fields &= ~(unsigned)LAYER_SIZE;
}

static void apply(const struct layer_change *change)
{
	struct layer *layer = change->layer;
	if ((change->fields & LAYER_PARENT) && change->parent != layer->parent)
		layer_set_parent(layer, change->parent);
	if (change->fields & LAYER_Z)
		layer_set_z(layer, change->z);
	placement_apply(&layer->placement, change);
	if (change->fields & LAYER_EXTENT) {
		layer->content.width = change->placement.width;
		layer->content.height = change->placement.height;
	}
	if (change->fields & LAYER_COLOR)
		layer->content.color = change->color;
}

bool transaction_apply(struct layer_change *changes, size_t count, int max_depth)
{
	if (!keeps_a_tree(changes, count, max_depth))
		return false;
	/* Those that move leave first, so that no step on the way is a cycle. */
	for (size_t i = 0; i < count; i++)
		if ((changes[i].fields & LAYER_PARENT) && changes[i].parent != changes[i].layer->parent)
			layer_set_parent(changes[i].layer, NULL);
	for (size_t i = 0; i < count; i++)
		apply(&changes[i]);
	return true;
}
