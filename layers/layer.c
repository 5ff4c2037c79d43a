#include "layers/layer.h"
#include "hal/base/text.h"

#include <string.h>

const pixman_region32_t layer_input_everywhere = { .extents = { 0, 0, INT32_MAX, INT32_MAX } };

static uint64_t counter;

void layer_init(struct layer *layer, const char *name)
{
	*layer = (struct layer){ .id = ++counter, .placement.alpha = 1 };
	list_init(&layer->children);
	list_init(&layer->link);
	list_init(&layer->watches);
	layer_set_name(layer, name);
}

void layer_finish(struct layer *layer)
{
	layer_set_parent(layer, NULL);
	while (layer->children.next != &layer->children)
		layer_set_parent(container_of(layer->children.next, struct layer, link), NULL);
	while (layer->watches.next != &layer->watches)
		layer_watch_set(container_of(layer->watches.next, struct layer_watch, link), NULL);
	layer_watch_set(&layer->echo, NULL);
	layer_set_buffer(layer, NULL);
}

void layer_watch_set(struct layer_watch *watch, struct layer *layer)
{
	if (watch->layer)
		list_remove(&watch->link);
	watch->layer = layer;
	if (layer)
		list_append(&layer->watches, &watch->link);
}

void layer_set_name(struct layer *layer, const char *name)
{
	text_copy_printable(layer->name, sizeof layer->name, name);
}

static bool are_alike(const struct gralloc_buffer *a, const struct gralloc_buffer *b)
{
	return a && b && a->layout.format == b->layout.format &&
		box_equal(gralloc_bounds(a), gralloc_bounds(b));
}

struct gralloc_buffer *layer_copied_buffer(const struct layer *layer)
{
	return layer->copy && are_alike(layer->copy->layer.buffer, layer->buffer) ? layer->copy->layer.buffer
										  : NULL;
}

bool layer_is_copied(const struct layer *layer, int64_t since)
{
	return layer_copied_buffer(layer) &&
		(layer->copy->seen == layer->damage_count || layer->copy->as_of >= since);
}

void layer_set_buffer(struct layer *layer, struct gralloc_buffer *buffer)
{
	struct gralloc_buffer *old = layer->buffer;
	layer->buffer = gralloc_ref(buffer);
	if (!are_alike(buffer, old)) {
		opacity_finish(&layer->opacity);
		layer->damage_count += LAYER_DAMAGE_LOG + 1; /* reads as "all of it" */
	}
	gralloc_unref(old);
}

void layer_damage(struct layer *layer, struct box buffer_box)
{
	if (!layer->buffer)
		return;
	buffer_box = box_intersect(buffer_box, gralloc_bounds(layer->buffer));
	if (box_empty(buffer_box))
		return;
	layer->damage[layer->damage_count++ % LAYER_DAMAGE_LOG] = buffer_box;
	opacity_forget(&layer->opacity, buffer_box);
}

static bool layer_is_within(const struct layer *layer, const struct layer *ancestor)
{
	while (layer && layer != ancestor)
		layer = layer->parent;
	return layer;
}

void layer_set_parent(struct layer *layer, struct layer *parent)
{
	if (layer_is_within(parent, layer))
		return;
	list_remove(&layer->link);
	layer->parent = parent;
	layer->rank = (struct layer_rank){ 0 };
	layer->age = ++counter;
	if (parent) {
		list_append(&parent->children, &layer->link);
		parent->children_unsorted = true;
	}
}

void layer_set_z(struct layer *layer, int32_t z)
{
	if (layer->parent && z != layer->z)
		layer->parent->children_unsorted = true;
	layer->z = z;
}

void layer_set_rank(struct layer *layer, struct layer_rank rank)
{
	if (layer->parent && memcmp(&rank, &layer->rank, sizeof rank) != 0)
		layer->parent->children_unsorted = true;
	layer->rank = rank;
}

void layer_move(struct layer *layer, struct layer *parent)
{
	if (parent != layer->parent)
		layer_set_parent(layer, parent);
}

struct layer *layer_root(struct layer *layer)
{
	while (layer->parent)
		layer = layer->parent;
	return layer;
}

static bool lies_below(const struct list *first, const struct list *second)
{
	const struct layer *a = container_of(first, struct layer, link),
			   *b = container_of(second, struct layer, link);
	if (a->z != b->z)
		return a->z < b->z;
	for (size_t i = 0; i < LENGTH(a->rank.keys); i++)
		if (a->rank.keys[i] != b->rank.keys[i])
			return a->rank.keys[i] < b->rank.keys[i];
	return a->age < b->age;
}

static int depth_of(const struct layer *layer)
{
	int depth = 0;
	while ((layer = layer->parent))
		depth++;
	return depth;
}

bool layer_is_above(const struct layer *layer, const struct layer *other)
{
	for (int excess = depth_of(layer) - depth_of(other); excess != 0; excess -= excess > 0 ? 1 : -1) {
		const struct layer **deeper = excess > 0 ? &layer : &other;
		if ((*deeper)->parent == (excess > 0 ? other : layer))
			return ((*deeper)->z >= 0) == (excess > 0);
		*deeper = (*deeper)->parent;
	}
	while (layer->parent != other->parent)
		layer = layer->parent, other = other->parent;
	return layer->parent && lies_below(&other->link, &layer->link);
}

/* A merge sort in place, of the `count` links that follow `before`. Returns the last of them. */
static struct list *sort_links(struct list *before, size_t count)
{
	if (count == 1)
		return before->next;
	struct list *middle = sort_links(before, count / 2);
	struct list *end = sort_links(middle, count - count / 2)->next;
	struct list *left = before->next, *right = middle->next;
	while (left != right && right != end) {
		if (lies_below(right, left)) {
			struct list *moved = right;
			right = right->next;
			list_remove(moved);
			list_append(left, moved);
		} else {
			left = left->next;
		}
	}
	return end->previous;
}

struct list *layer_sorted_children(struct layer *layer)
{
	if (layer->children_unsorted) {
		size_t count = 0;
		for (struct list *link = layer->children.next; link != &layer->children; link = link->next)
			count++;
		if (count > 1)
			sort_links(&layer->children, count);
		layer->children_unsorted = false;
	}
	return &layer->children;
}

struct map layer_to_parent(const struct layer *layer)
{
	const struct layer_placement *placement = &layer->placement;
	struct box from = layer_crop_or_extent(layer);
	bool scaled = placement->width > 0 && placement->height > 0,
	     swaps = transform_swaps(placement->transform);
	if (box_empty(from))
		return (struct map){ 1, 1, placement->x, placement->y, false };
	if (!scaled && placement->transform == TRANSFORM_NORMAL)
		return (struct map){ 1, 1, (double)placement->x - from.x1, (double)placement->y - from.y1,
			false };
	double width = scaled ? placement->width : swaps ? box_height(from) : box_width(from);
	double height = scaled ? placement->height : swaps ? box_width(from) : box_height(from);
	return map_between(area_of(from), placement->transform,
		(struct area){ placement->x, placement->y, placement->x + width, placement->y + height });
}

struct map layer_to_root(const struct layer *layer)
{
	struct map map = MAP_IDENTITY;
	for (; layer; layer = layer->parent)
		map = map_then(map, layer_to_parent(layer));
	return map;
}

struct map layer_to_buffer(const struct layer *layer)
{
	const struct layer_content *content = &layer->content;
	struct area whole = area_of(gralloc_bounds(layer->buffer));
	struct area upright =
		transform_swaps(content->transform) ? (struct area){ 0, 0, whole.y2, whole.x2 } : whole;
	struct area source = area_empty(content->source) ? upright : content->source;
	struct map to_upright = map_between(area_of(layer_extent(layer)), TRANSFORM_NORMAL, source);
	if (content->transform == TRANSFORM_NORMAL)
		return to_upright;
	return map_then(to_upright, map_invert(map_between(whole, content->transform, upright)));
}

static bool holds(struct box box, struct point point)
{
	return point.x >= box.x1 && point.x < box.x2 && point.y >= box.y1 && point.y < box.y2;
}

static bool content_takes(const struct layer *layer, struct point point)
{
	return layer->input && holds(layer_extent(layer), point) &&
		pixman_region32_contains_point(layer->input, (int)point.x, (int)point.y, NULL);
}

static struct layer *hit(struct layer *layer, struct point point, int depth)
{
	const struct layer_placement *placement = &layer->placement;
	if (placement->hidden || placement->ignores_input || placement->alpha <= 0 || depth > LAYER_MAX_DEPTH)
		return NULL;
	point = map_point(map_invert(layer_to_parent(layer)), point);
	if (!box_empty(placement->crop) && !holds(placement->crop, point))
		return NULL;
	if (layer->echo.layer)
		return hit(layer->echo.layer, point, depth + 1);
	bool takes = content_takes(layer, point);
	struct list *children = layer_sorted_children(layer);
	for (struct list *link = children->previous; link != children; link = link->previous) {
		struct layer *child = container_of(link, struct layer, link);
		if (takes && child->z < 0)
			break;
		struct layer *found = hit(child, point, depth + 1);
		if (found)
			return found;
	}
	return takes ? layer : NULL;
}

struct layer *layer_at(struct layer *layer, struct point point)
{
	return hit(layer, point, 0);
}

static struct layer *find(struct layer *layer, bool (*matches)(struct layer *layer, const void *data),
	const void *data, int depth)
{
	struct layer *found = matches(layer, data) ? layer : NULL;
	struct list *children = layer_sorted_children(layer);
	for (struct list *link = children->previous; !found && link != children && depth < LAYER_MAX_DEPTH;
		link = link->previous)
		found = find(container_of(link, struct layer, link), matches, data, depth + 1);
	return found;
}

struct layer *layer_find(
	struct layer *layer, bool (*matches)(struct layer *layer, const void *data), const void *data)
{
	return find(layer, matches, data, 0);
}
