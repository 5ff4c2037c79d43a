#include "layers/candidates.h"
#include "hal/module.h"

#include <stdlib.h>

/* Displays cut a fraction off, and the step has been rounded. */
static int32_t source_edge(int64_t position, int32_t low, int32_t high)
{
	int64_t whole = (position + FIXED_ONE / 2) & -FIXED_ONE;
	position = llabs(position - whole) < FIXED_ONE / 16 ? whole : position;
	return (int32_t)CLAMP(
		position + (int64_t)low * FIXED_ONE, (int64_t)low * FIXED_ONE, (int64_t)high * FIXED_ONE);
}

/* In the order of memory. */
static struct lamina_hal_rect source_of(const struct item *item)
{
	const struct sampling *sampling = &item->sampling;
	struct box box = sampling->source, place = item_unturn(item, item->box);
	int64_t u = sampling->u + (int64_t)sampling->step_u * box_width(place),
		v = sampling->v + (int64_t)sampling->step_v * box_height(place);
	struct lamina_hal_rect rect = { source_edge(MIN(u, sampling->u), box.x1, box.x2),
		source_edge(MIN(v, sampling->v), box.y1, box.y2),
		source_edge(MAX(u, sampling->u), box.x1, box.x2),
		source_edge(MAX(v, sampling->v), box.y1, box.y2) };
	int32_t bottom = item->layer->buffer->layout.height * FIXED_ONE;
	return item->layer->buffer->is_upside_down
		? (struct lamina_hal_rect){ rect.x1, bottom - rect.y2, rect.x2, bottom - rect.y1 }
		: rect;
}

static struct lamina_hal_display *display_of(const struct composition *composition)
{
	return native_window_scanout(composition->window)->display;
}

static enum transform transform_of(const struct item *item, struct map to_panel)
{
	const struct sampling *sampling = &item->sampling;
	bool runs_up = (sampling->step_v < 0) != item->layer->buffer->is_upside_down;
	struct map to_memory = { sampling->step_u < 0 ? -1 : 1, runs_up ? -1 : 1, .swaps = sampling->swaps };
	return map_transform(map_then(map_invert(to_memory), to_panel));
}

static bool is_cursor(const struct item *item)
{
	return item->format && item->layer->parent && item->layer->parent->is_pointer;
}

static bool has_overlays(const struct lamina_hal_display *display)
{
	const struct lamina_hal_layout *layouts;
	for (int i = display_layouts(display, &layouts); i-- > 0;)
		if (layouts[i].planes & LAMINA_HAL_OVERLAY)
			return true;
	return false;
}

static enum lamina_hal_plane_kind prospect_of(const struct candidate *candidate, const struct scene *scene,
	const struct lamina_hal_display *display)
{
	const struct item *item = candidate->item;
	bool is_covered = false;
	for (const struct item *other = item + 1; other < scene->plan.items + scene->plan.count; other++)
		is_covered |= other->visible && !is_cursor(other) &&
			!box_empty(box_intersect(other->box, item->box));
	if (!is_covered && candidate->is_solid && candidate_fills(candidate, display))
		return LAMINA_HAL_PRIMARY;
	return (!is_covered || candidate->is_solid) && has_overlays(display) ? LAMINA_HAL_OVERLAY : 0;
}

static const char *buffer_fault(const struct gralloc_buffer *buffer, const struct composition *composition)
{
	uint64_t modifier = buffer->layout.modifier;
	const struct lamina_hal_layout *layouts;
	bool is_listed = modifier == LAMINA_HAL_LINEAR;
	for (int i = display_layouts(display_of(composition), &layouts); !is_listed && i-- > 0;)
		is_listed = layouts[i].modifier == modifier_base(modifier);
	if (!is_listed || buffer->memory->fd < 0 ||
		(modifier == LAMINA_HAL_IMPLICIT && !composition->is_on_gpu))
		return "the display does not know its layout";
	/* The whole display would wait for it. */
	return gralloc_fence(buffer) >= 0 ? "a device is still writing it" : NULL;
}

static void prepare_buffer(struct candidate *candidate, bool is_lowest, const struct scene *scene,
	const struct composition *composition)
{
	const struct item *item = candidate->item;
	struct map to_panel = painter_panel_map(composition->painter);
	struct lamina_hal_rect source = source_of(item);
	struct box place = item_unturn(item, item->box);
	bool is_scaled = (source.x2 - source.x1) / FIXED_ONE != box_width(place) ||
		(source.y2 - source.y1) / FIXED_ONE != box_height(place);
	candidate->buffer = item->layer->buffer;
	/* On black, blending leaves the colours as they are. */
	candidate->is_solid = box_equal(item->opaque, item->box) || (is_lowest && item->alpha == 255);
	candidate->layer = (struct lamina_hal_layer){ .kind = LAMINA_HAL_LAYER_BUFFER,
		.format = (candidate->is_solid ? format_without_alpha(item->format) : item->format)->code,
		.source = source,
		.place = rect_of(map_box(to_panel, item->box), 1),
		.alpha = item->alpha,
		.encoding = item->encoding,
		.transform = transform_of(item, to_panel),
		.guesses_encoding = item->layer->content.guesses_encoding };
	if (!display_can_transform(display_of(composition), candidate->layer.transform)) {
		candidate->reason = map_transform(to_panel) ? "the display is turned or flipped"
							    : "it is turned or flipped";
	} else if ((item->filtered && !is_scaled) || source.x1 == source.x2 || source.y1 == source.y2) {
		candidate->reason = "it lies between pixels";
	} else {
		candidate->prospect = prospect_of(candidate, scene, display_of(composition));
		candidate->reason = buffer_fault(candidate->buffer, composition);
	}
}

static bool has_cursor_buffers(struct cursor_image *image, struct lamina_hal_display *display)
{
	for (size_t i = 0; i < LENGTH(image->buffers) && !image->is_lacking; i++)
		image->is_lacking = !image->buffers[i] &&
			!(image->buffers[i] = scanout_allocate(display, display->cursor_width,
				  display->cursor_height, format_by_code(LAMINA_HAL_ARGB8888),
				  FOR_THE_CURSOR));
	return !image->is_lacking;
}

/* Cursors come in shared memory and in any size, so the plane gets a copy. That is not cut at the display's
 * edge, and so stays as it is while it moves. */
static void prepare_cursor(
	struct candidate *candidate, struct cursor_image *image, const struct composition *composition)
{
	struct lamina_hal_display *display = display_of(composition);
	struct map to_panel = map_then(composition->to_display, painter_panel_map(composition->painter));
	struct layer *layer = candidate->item->layer;
	struct box room = HAL_HAS(display, cursor_height)
		? box_at(0, 0, display->cursor_width, display->cursor_height)
		: (struct box){ 0 };
	struct item whole;
	bool is_whole = item_init(&whole, layer, map_then(layer_to_root(layer), to_panel), ANYWHERE,
		(float)candidate->item->alpha / 255);
	struct box place = whole.box, panel = box_at(0, 0, display->width, display->height);
	whole.box = box_move(place, -place.x1, -place.y1);
	if (composition->obstacle_to_cursor)
		candidate->reason = composition->obstacle_to_cursor;
	else if (candidate->item->is_unmapped)
		candidate->reason = "only the GPU can read it";
	else if (box_empty(room))
		candidate->reason = "the display has no plane for a cursor";
	else if (!is_whole ||
		!box_equal(box_intersect(place, panel),
			map_box(painter_panel_map(composition->painter), candidate->item->box)) ||
		!box_contains(
			box_intersect(room,
				box_intersect(panel, painter_scene(composition->painter)->damage.bounds)),
			whole.box))
		candidate->reason = "it does not fit the cursor's plane";
	else if (!has_cursor_buffers(image, display))
		candidate->reason = "the display has no memory for a cursor";
	if (candidate->reason)
		return;
	struct point tip = map_point(map_then(layer_to_root(layer->parent), to_panel), (struct point){ 0 });
	int32_t hot_x = (int32_t)CLAMP(tip.x - place.x1, 0, room.x2 - 1),
		hot_y = (int32_t)CLAMP(tip.y - place.y1, 0, room.y2 - 1);
	if (whole.id != image->item.id || whole.damage_count != image->item.damage_count ||
		!item_looks_same(&whole, &image->item) || hot_x != image->hot_x || hot_y != image->hot_y) {
		image->current = image->buffers[0]->scans > 0;
		painter_draw_alone(composition->painter, &whole, image->buffers[image->current]);
		image->item = whole;
		image->hot_x = hot_x;
		image->hot_y = hot_y;
	}
	candidate->buffer = image->buffers[image->current];
	candidate->layer = (struct lamina_hal_layer){ .kind = LAMINA_HAL_LAYER_CURSOR,
		.format = LAMINA_HAL_ARGB8888,
		.source = rect_of(room, FIXED_ONE),
		.place = rect_of(box_move(room, place.x1, place.y1), 1),
		.alpha = 255,
		.hot_x = hot_x,
		.hot_y = hot_y };
}

void candidates_find(struct candidates *found, struct cursor_image *image, struct scene *scene,
	const struct composition *composition)
{
	struct item *largest[MAX_CANDIDATES] = { 0 }, *cursor = NULL, *lowest = NULL;
	for (size_t i = scene->base; i < scene->plan.count; i++) {
		struct item *item = &scene->plan.items[i];
		if (!item->visible)
			continue;
		lowest = lowest ? lowest : item;
		if (is_cursor(item)) {
			cursor = item;
		} else if (item->is_dmabuf && !composition->obstacle_to_clients) {
			/* It rises to its place, and the smallest is left out in the first. */
			int place = 0;
			for (; place + 1 < MAX_CANDIDATES &&
				(!largest[place + 1] ||
					box_area(largest[place + 1]->box) <= box_area(item->box));
				place++)
				largest[place] = largest[place + 1];
			largest[place] = item;
		}
	}
	largest[0] = cursor;
	for (int i = 0; i < MAX_CANDIDATES; i++) {
		if (!largest[i])
			continue;
		struct candidate *candidate = &found->all[found->count++];
		*candidate = (struct candidate){ largest[i] };
		if (i == 0)
			prepare_cursor(candidate, image, composition);
		else
			prepare_buffer(candidate, largest[i] == lowest, scene, composition);
	}
}
