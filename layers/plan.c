#include "layers/plan.h"

#include <stdlib.h>

/* pixman draws nothing once a coordinate leaves 16.16, and it looks a step beyond each edge. */
enum { MAX_STEP = 4096 };

static int32_t to_fixed(double value, double limit)
{
	value = value > -limit ? MIN(value, limit) : -limit;
	return (int32_t)(value * FIXED_ONE + (value < 0 ? -0.5 : 0.5));
}

/* Rounds as pixman does when it applies a mask. */
static uint32_t fade(uint32_t color, uint8_t alpha)
{
	uint32_t faded = 0;
	for (int shift = 0; shift < 32; shift += 8) {
		uint32_t product = (color >> shift & 0xff) * alpha + 0x80;
		faded |= (product + (product >> 8)) >> 8 << shift;
	}
	return faded;
}

/* At a fractional scale a client rounds its size, and the display each edge. So that the buffer is still only
 * copied, it loses a row or two, or has its last one repeated. */
static struct box snap(const struct layer *layer, struct box shown, struct box target, bool swaps)
{
	struct map to_buffer = layer_to_buffer(layer);
	struct box source = map_box(to_buffer, shown);
	swaps = swaps != to_buffer.swaps;
	int32_t right = (swaps ? box_height(source) : box_width(source)) - box_width(target);
	int32_t down = (swaps ? box_width(source) : box_height(source)) - box_height(target);
	if (box_empty(source) || MIN(right, down) < -1 || MAX(right, down) > 2)
		return target;
	return (struct box){ target.x1, target.y1, target.x2 + right, target.y2 + down };
}

/* `shown`, in the layer's space, fills `target` on the display, of which the item's box is a part. */
static bool init_sampling(struct item *item, struct box shown, struct box target, struct map to_display)
{
	const struct layer *layer = item->layer;
	if (layer->content.snaps)
		target = snap(layer, shown, target, to_display.swaps);
	struct map to_layer =
		map_invert(map_between(area_of(shown), map_transform(to_display), area_of(target)));
	struct map to_buffer = map_then(to_layer, layer_to_buffer(layer));
	struct point corner = map_point(to_buffer, (struct point){ item->box.x1, item->box.y1 });
	struct box source = box_intersect(
		area_outer(map_area(to_buffer, area_of(target))), gralloc_bounds(layer->buffer));
	struct sampling *sampling = &item->sampling;
	*sampling = (struct sampling){
		.source = source,
		.u = to_fixed(corner.x - source.x1, GRALLOC_MAX_SIDE),
		.v = to_fixed(corner.y - source.y1, GRALLOC_MAX_SIDE),
		.step_u = to_fixed(to_buffer.scale_x, MAX_STEP),
		.step_v = to_fixed(to_buffer.scale_y, MAX_STEP),
		.swaps = to_buffer.swaps,
	};
	item->filtered = abs(sampling->step_u) != FIXED_ONE || abs(sampling->step_v) != FIXED_ONE ||
		(sampling->u | sampling->v) % FIXED_ONE || !box_contains(target, item->box);
	if (box_empty(source))
		return false;

	struct box promised = box_intersect(layer->content.opaque, shown);
	if (!item->format->has_alpha || box_equal(promised, shown))
		item->opaque = item->box;
	else if (!item->filtered && !box_empty(promised))
		item->opaque = box_intersect(
			area_inner(map_area(map_invert(to_layer), area_of(promised))), item->box);
	return true;
}

static void locate_pixels(struct item *item)
{
	const struct gralloc_buffer *buffer = item->holder->buffer;
	item->is_dmabuf = gralloc_is_dmabuf(buffer);
	if (!gralloc_is_unmapped(buffer)) {
		struct gralloc_planes planes = gralloc_planes(buffer);
		ptrdiff_t x = item->sampling.source.x1, y = item->sampling.source.y1;
		item->stride = planes.stride[0];
		item->pixels = planes.data[0] + y * item->stride + x * item->format->bytes;
	}
	item->needs_staging = ((uintptr_t)item->pixels | (uintptr_t)item->stride) % 4 ||
		(item->is_dmabuf && !(item_is_plain(item) && item_is_argb(item)));
	item->is_direct = item_is_plain(item) && item_is_argb(item) && !item->needs_staging;
}

void item_use_copy(struct item *item, uint64_t oldest)
{
	struct layer_copy *copy = item->layer->copy;
	item->oldest = oldest;
	if (layer_copied_buffer(item->layer) && copy->seen >= oldest) {
		item->copying = COPIED;
		item->holder = &copy->layer;
		item->damage_count = copy->layer.damage_count;
		locate_pixels(item);
		return;
	}
	item->copying = COPY_LACKING;
	item->color = box_empty(item->opaque) ? 0 : 0xff000000;
	item->alpha = 255;
	item->format = NULL;
	item->is_dmabuf = item->is_direct = item->needs_staging = item->filtered = false;
}

bool item_init(struct item *item, struct layer *layer, struct map to_display, struct box clip, float alpha)
{
	struct box shown = layer_extent(layer);
	if (!box_empty(layer->placement.crop))
		shown = box_intersect(shown, layer->placement.crop);
	if (box_empty(shown))
		return false;
	struct box target = map_box(to_display, shown);
	*item = (struct item){
		.layer = layer,
		.holder = layer,
		.id = layer->id,
		.box = box_intersect(target, clip),
		.alpha = (uint8_t)(MIN(alpha, 1) * 255 + 0.5F),
		.damage_count = layer->damage_count,
	};
	if (box_empty(item->box) || item->alpha == 0)
		return false;
	if (!layer->buffer) {
		item->color = fade(layer->content.color, item->alpha);
		item->alpha = 255;
		if (item->color >> 24 == 0xff)
			item->opaque = item->box;
		return item->color != 0;
	}
	item->format = layer->buffer->layout.format;
	item->encoding = layer->content.encoding;
	if (!init_sampling(item, shown, target, to_display))
		return false;
	item->is_unmapped = gralloc_is_unmapped(layer->buffer);
	locate_pixels(item);
	if (item->alpha != 255 || box_empty(item->opaque))
		item->opaque = (struct box){ 0 };
	return true;
}

/* What a layer hands down to its children. */
struct inherited {
	struct map to_display;
	struct box clip;
	float alpha;
	int depth;
};

static void add_content(struct plan *plan, struct layer *layer, const struct inherited *own)
{
	if (plan->count == plan->capacity) {
		size_t capacity = MAX(2 * plan->capacity, 16);
		struct item *items = realloc(plan->items, capacity * sizeof *items);
		if (!items)
			return;
		plan->items = items;
		plan->capacity = capacity;
	}
	plan->count += item_init(&plan->items[plan->count], layer, own->to_display, own->clip, own->alpha);
}

/* Returns false if nothing of the layer's tree shows. */
static inline bool inherit(struct inherited *own, const struct layer *layer, const struct inherited *parent)
{
	const struct layer_placement *placement = &layer->placement;
	if (placement->hidden || placement->alpha <= 0 || parent->depth > LAYER_MAX_DEPTH)
		return false;
	*own = (struct inherited){ map_then(layer_to_parent(layer), parent->to_display), parent->clip,
		parent->alpha * placement->alpha, parent->depth + 1 };
	if (!box_empty(placement->crop))
		own->clip = box_intersect(own->clip, map_box(own->to_display, placement->crop));
	return true;
}

static void add_tree(struct plan *plan, struct layer *layer, const struct inherited *parent)
{
	struct inherited own;
	if (!inherit(&own, layer, parent))
		return;
	if (layer->echo.layer)
		add_tree(plan, layer->echo.layer, &own);
	struct list *children = layer_sorted_children(layer), *link = children->next;
	for (; link != children && container_of(link, struct layer, link)->z < 0; link = link->next)
		add_tree(plan, container_of(link, struct layer, link), &own);
	add_content(plan, layer, &own);
	for (; link != children; link = link->next)
		add_tree(plan, container_of(link, struct layer, link), &own);
}

void plan_build(struct plan *plan, struct layer *root, struct map to_display, struct box bounds)
{
	plan->count = 0;
	add_tree(plan, root, &(struct inherited){ to_display, bounds, 1, 0 });
}

struct visit {
	footprint_visitor *visit;
	void *data;
};

static bool visit_content(struct layer *layer, const struct inherited *own, bool is_deaf, struct visit visit)
{
	struct footprint footprint = { layer, own->to_display, .takes_input = layer->input && !is_deaf };
	struct item item;
	if (item_init(&item, layer, own->to_display, own->clip, own->alpha)) {
		footprint.box = item.box;
		footprint.opaque = item.opaque;
	} else if (footprint.takes_input) {
		footprint.box = box_intersect(map_box(own->to_display, layer_extent(layer)), own->clip);
	}
	return box_empty(footprint.box) || visit.visit(&footprint, visit.data);
}

static bool visit_tree(struct layer *layer, const struct inherited *parent, bool is_deaf, struct visit visit)
{
	struct inherited own;
	if (!inherit(&own, layer, parent))
		return true;
	is_deaf |= layer->placement.ignores_input;
	if (layer->echo.layer)
		return visit_tree(layer->echo.layer, &own, is_deaf, visit);
	struct list *children = layer_sorted_children(layer), *link = children->previous;
	for (; link != children && container_of(link, struct layer, link)->z >= 0; link = link->previous)
		if (!visit_tree(container_of(link, struct layer, link), &own, is_deaf, visit))
			return false;
	if (!visit_content(layer, &own, is_deaf, visit))
		return false;
	for (; link != children; link = link->previous)
		if (!visit_tree(container_of(link, struct layer, link), &own, is_deaf, visit))
			return false;
	return true;
}

void plan_visit(struct layer *root, footprint_visitor *visit, void *data)
{
	visit_tree(root, &(struct inherited){ MAP_IDENTITY, layer_extent(root), 1, 0 }, false,
		(struct visit){ visit, data });
}

void plan_finish(struct plan *plan)
{
	free(plan->items);
	*plan = (struct plan){ 0 };
}

void item_lock(const struct item *item, bool locked)
{
	if (item->is_dmabuf && locked)
		gralloc_lock(item->layer->buffer, GRALLOC_READ, item->sampling.source,
			&(struct gralloc_planes){ 0 });
	else if (item->is_dmabuf)
		gralloc_unlock(item->layer->buffer);
}

bool item_looks_same(const struct item *a, const struct item *b)
{
	const struct sampling *s = &a->sampling, *t = &b->sampling;
	return box_equal(a->box, b->box) && box_equal(a->opaque, b->opaque) && a->format == b->format &&
		a->color == b->color && a->alpha == b->alpha && a->encoding == b->encoding &&
		box_equal(s->source, t->source) && s->u == t->u && s->v == t->v && s->step_u == t->step_u &&
		s->step_v == t->step_v && s->swaps == t->swaps;
}

struct box item_source_of(const struct item *item, struct box rect)
{
	const struct sampling *sampling = &item->sampling;
	rect = item_unturn(item, box_move(rect, -item->box.x1, -item->box.y1));
	int64_t u1 = sampling->u + (int64_t)sampling->step_u * rect.x1,
		u2 = sampling->u + (int64_t)sampling->step_u * rect.x2;
	int64_t v1 = sampling->v + (int64_t)sampling->step_v * rect.y1,
		v2 = sampling->v + (int64_t)sampling->step_v * rect.y2;
	/* The filter reaches half a pixel either way, and reads the next pixel even at weight 0. */
	int64_t before = item->filtered ? FIXED_ONE / 2 : 0, after = item->filtered ? 3 * FIXED_ONE / 2 : 0;
	int32_t width = box_width(sampling->source), height = box_height(sampling->source);
	struct box read = {
		(int32_t)CLAMP((MIN(u1, u2) - before) >> 16, 0, width - 1),
		(int32_t)CLAMP((MIN(v1, v2) - before) >> 16, 0, height - 1),
		(int32_t)CLAMP((MAX(u1, u2) + after) >> 16, 1, width),
		(int32_t)CLAMP((MAX(v1, v2) + after) >> 16, 1, height),
	};
	return box_move(read, sampling->source.x1, sampling->source.y1);
}

struct box item_shown_at(const struct item *item, struct box buffer_box)
{
	const struct sampling *sampling = &item->sampling;
	/* Neighbours share their chroma. The resampler reaches one sample further, and shares it again. */
	bool is_resampled_video = item->format->is_yuv && !item_is_plain(item);
	buffer_box = box_grow(buffer_box, is_resampled_video ? 3 : item->format->is_yuv);
	buffer_box = box_intersect(buffer_box, sampling->source);
	if (box_empty(buffer_box))
		return (struct box){ 0 };
	if (sampling->step_u == 0 || sampling->step_v == 0)
		return item->box;
	buffer_box =
		box_move(box_grow(buffer_box, item->filtered), -sampling->source.x1, -sampling->source.y1);
	struct map to_source = { (double)sampling->step_u / FIXED_ONE, (double)sampling->step_v / FIXED_ONE,
		(double)sampling->u / FIXED_ONE, (double)sampling->v / FIXED_ONE, sampling->swaps };
	struct box shown = area_outer(map_area(map_invert(to_source), area_of(buffer_box)));
	return box_intersect(
		box_move(box_grow(shown, is_resampled_video), item->box.x1, item->box.y1), item->box);
}

pixman_region32_t *plan_visible_regions(const struct plan *plan)
{
	pixman_region32_t covered, opaque, *regions = calloc(plan->count + 1, sizeof *regions);
	pixman_region32_init(&covered);
	for (size_t i = plan->count; regions && i-- > 0;) {
		region_init_box(&regions[i], plan->items[i].box);
		pixman_region32_subtract(&regions[i], &regions[i], &covered);
		region_init_box(&opaque, plan->items[i].opaque);
		pixman_region32_union(&covered, &covered, &opaque);
		pixman_region32_fini(&opaque);
	}
	pixman_region32_fini(&covered);
	return regions;
}

void plan_free_regions(const struct plan *plan, pixman_region32_t *regions)
{
	for (size_t i = 0; regions && i < plan->count; i++)
		pixman_region32_fini(&regions[i]);
	free(regions);
}
