#include "layers/composer.h"
#include "hal/module.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_REST = 128, MOST_TESTS_FOR_A_FRAME = 6 };

/* An item that a plane might show. */
struct candidate {
	struct item *item;
	struct gralloc_buffer *buffer;
	struct lamina_hal_layer layer;
	bool is_solid; /* nothing shows through it */
	const char *reason;
};

/* The cursor comes first, and then the others from the smallest up. */
struct candidates {
	struct candidate all[MAX_CANDIDATES];
	int count;
};

void composer_finish(struct composer *composer)
{
	gralloc_unref(composer->cursor.buffers[0]);
	gralloc_unref(composer->cursor.buffers[1]);
	*composer = (struct composer){ 0 };
}

void composer_start_over(struct composer *composer)
{
	composer->current = composer->accepted = 0;
	memset(composer->refused, 0, sizeof composer->refused);
	composer->rest = 0;
	composer->cursor.is_lacking = false;
}

static struct lamina_hal_rect rect_of(struct box box, int32_t unit)
{
	return (struct lamina_hal_rect){ box.x1 * unit, box.y1 * unit, box.x2 * unit, box.y2 * unit };
}

/* Displays cut a fraction off, and the step has been rounded. */
static int32_t source_edge(int64_t position, int32_t low, int32_t high)
{
	int64_t whole = (position + FIXED_ONE / 2) & -FIXED_ONE;
	position = llabs(position - whole) < FIXED_ONE / 16 ? whole : position;
	return (int32_t)CLAMP(
		position + (int64_t)low * FIXED_ONE, (int64_t)low * FIXED_ONE, (int64_t)high * FIXED_ONE);
}

static struct lamina_hal_rect source_of(const struct item *item)
{
	const struct sampling *sampling = &item->sampling;
	struct box box = sampling->source;
	return (struct lamina_hal_rect){
		source_edge(sampling->u, box.x1, box.x2), source_edge(sampling->v, box.y1, box.y2),
		source_edge(sampling->u + (int64_t)sampling->step_u * box_width(item->box), box.x1, box.x2),
		source_edge(sampling->v + (int64_t)sampling->step_v * box_height(item->box), box.y1, box.y2)
	};
}

static void prepare_buffer(struct candidate *candidate, bool is_lowest)
{
	const struct item *item = candidate->item;
	const struct sampling *sampling = &item->sampling;
	struct lamina_hal_rect source = source_of(item);
	bool is_scaled = (source.x2 - source.x1) / FIXED_ONE != box_width(item->box) ||
		(source.y2 - source.y1) / FIXED_ONE != box_height(item->box);
	candidate->buffer = item->layer->buffer;
	/* On black, blending leaves the colours as they are. */
	candidate->is_solid = box_equal(item->opaque, item->box) || (is_lowest && item->alpha == 255);
	candidate->layer = (struct lamina_hal_layer){ .kind = LAMINA_HAL_LAYER_BUFFER,
		.format = (candidate->is_solid ? format_without_alpha(item->format) : item->format)->code,
		.source = source,
		.place = rect_of(item->box, 1),
		.alpha = item->alpha,
		.encoding = item->encoding };
	if (sampling->swaps || sampling->step_u <= 0 || sampling->step_v <= 0 ||
		candidate->buffer->is_upside_down)
		candidate->reason = "it is turned or flipped";
	else if (item->filtered && !is_scaled)
		candidate->reason = "it lies between pixels";
	else if (gralloc_fence(candidate->buffer) >= 0) /* the whole display would wait for it */
		candidate->reason = "a device is still writing it";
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
	struct lamina_hal_display *display = native_window_scanout(composition->window)->display;
	struct layer *layer = candidate->item->layer;
	struct box room = HAL_HAS(display, cursor_height)
		? box_at(0, 0, display->cursor_width, display->cursor_height)
		: (struct box){ 0 };
	struct item whole;
	bool is_whole = item_init(&whole, layer, map_then(layer_to_root(layer), composition->to_display),
		ANYWHERE, (float)candidate->item->alpha / 255);
	struct box place = whole.box, panel = box_at(0, 0, display->width, display->height);
	whole.box = box_move(place, -place.x1, -place.y1);
	if (composition->obstacle_to_cursor)
		candidate->reason = composition->obstacle_to_cursor;
	else if (box_empty(room))
		candidate->reason = "the display has no plane for a cursor";
	else if (!is_whole || !box_equal(box_intersect(place, panel), candidate->item->box) ||
		!box_contains(box_intersect(room, panel), whole.box))
		candidate->reason = "it does not fit the cursor's plane";
	else if (!has_cursor_buffers(image, display))
		candidate->reason = "the display has no memory for a cursor";
	if (candidate->reason)
		return;
	struct point tip = map_point(
		map_then(layer_to_root(layer->parent), composition->to_display), (struct point){ 0 });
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

static void find_candidates(struct candidates *found, struct composer *composer, struct scene *scene,
	const struct composition *composition)
{
	struct item *largest[MAX_CANDIDATES] = { 0 }, *cursor = NULL, *lowest = NULL;
	for (size_t i = scene->base; i < scene->plan.count; i++) {
		struct item *item = &scene->plan.items[i];
		if (!item->visible)
			continue;
		lowest = lowest ? lowest : item;
		if (item->format && item->layer->parent && item->layer->parent->is_pointer) {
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
			prepare_cursor(candidate, &composer->cursor, composition);
		else
			prepare_buffer(candidate, largest[i] == lowest);
	}
}

static bool lies_under_page(const struct scene *scene, const struct item *item)
{
	for (const struct item *other = item + 1; other < scene->plan.items + scene->plan.count; other++)
		if (other->visible && other->showing != ABOVE_PAGE &&
			!box_empty(box_intersect(other->box, item->box)))
			return true;
	return false;
}

static bool needs_page(const struct scene *scene, const struct candidate *bottom)
{
	for (size_t i = scene->base; i < scene->plan.count; i++)
		if (scene->plan.items[i].visible && scene->plan.items[i].showing != ABOVE_PAGE)
			return true;
	return !bottom->is_solid || !box_equal(bottom->item->box, scene->damage.bounds);
}

/* A way to show a frame: candidates from the bottom up, with NULL for the page. */
struct choice {
	struct candidate *order[LAMINA_HAL_MAX_LAYERS];
	int count;
	bool has_holes;
};

/* Puts the candidates whose bits are set on planes, and the others on the page. Returns false if that cannot
 * give the picture. */
static bool choose(struct choice *choice, struct candidates *candidates, unsigned bits,
	const struct scene *scene, const struct format *page)
{
	struct candidate *chosen[MAX_CANDIDATES];
	int count = 0;
	for (int i = 0; i < candidates->count; i++) {
		struct candidate *candidate = &candidates->all[i];
		candidate->item->showing = PAINTED;
		int place = count;
		for (; bits >> i & 1 && place > 0 && chosen[place - 1]->item > candidate->item; place--)
			chosen[place] = chosen[place - 1];
		if (bits >> i & 1) {
			chosen[place] = candidate;
			count++;
		}
	}
	*choice = (struct choice){ 0 };
	for (int i = count; i-- > 0;) {
		bool is_under = lies_under_page(scene, chosen[i]->item);
		if (is_under &&
			(!chosen[i]->is_solid || format_without_alpha(page)->code != LAMINA_HAL_XRGB8888)) {
			chosen[i]->reason = chosen[i]->is_solid
				? "something is painted over it, and the display's format has no room for alpha"
				: "something is painted over it, and it is not opaque";
			return false;
		}
		chosen[i]->item->showing = is_under ? BENEATH_PAGE : ABOVE_PAGE;
		choice->has_holes |= is_under;
	}
	for (enum showing side = BENEATH_PAGE; count && side != PAINTED; side--) {
		for (int i = 0; i < count; i++)
			if (chosen[i]->item->showing == side)
				choice->order[choice->count++] = chosen[i];
		if (side == BENEATH_PAGE && needs_page(scene, chosen[0]))
			choice->order[choice->count++] = NULL;
	}
	return true;
}

static void mix(uint64_t *hash, const int64_t *values, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		*hash = (*hash ^ (uint64_t)values[i]) * UINT64_C(0x9e3779b97f4a7c15);
		*hash ^= *hash >> 32;
	}
}

/* Hashes of an arrangement. Buffers of one layer count as alike. */
struct fingerprint {
	uint64_t exact; /* the cursor counts as at rest */
	uint64_t rough; /* so does all else: a refusal is seldom for the place, and would be tested for in
			   each frame */
};

static void add_to_fingerprint(struct fingerprint *print, const struct lamina_hal_layer *layer,
	const struct candidate *candidate, struct box panel)
{
	const struct lamina_hal_rect *source = &layer->source, *place = &layer->place;
	const int64_t looks[] = { layer->kind, layer->format, layer->alpha, layer->encoding,
		source->x2 - source->x1, source->y2 - source->y1, place->x2 - place->x1,
		place->y2 - place->y1 };
	const int64_t edges[] = { source->x1 > 0, source->y1 > 0,
		box_contains(panel, (struct box){ place->x1, place->y1, place->x2, place->y2 }) };
	mix(&print->exact, looks, LENGTH(looks));
	mix(&print->rough, looks, LENGTH(looks));
	mix(&print->rough, edges, LENGTH(edges));
	if (!candidate || layer->kind != LAMINA_HAL_LAYER_BUFFER)
		return;
	const struct gralloc_layout *layout = &candidate->buffer->layout;
	const int64_t buffer[] = { (int64_t)candidate->item->id, layout->width, layout->height,
		layout->stride };
	const int64_t corners[] = { source->x1, source->y1, place->x1, place->y1 };
	mix(&print->exact, buffer, LENGTH(buffer));
	mix(&print->rough, buffer, LENGTH(buffer));
	mix(&print->exact, corners, LENGTH(corners));
}

static struct fingerprint arrange(
	struct arrangement *arrangement, const struct choice *choice, const struct native_window_info *info)
{
	struct fingerprint print = { UINT64_MAX, UINT64_MAX };
	struct box panel = box_at(0, 0, info->width, info->height);
	struct lamina_hal_layer page = { .kind = LAMINA_HAL_LAYER_PAGE,
		.width = info->width,
		.height = info->height,
		.source = rect_of(panel, FIXED_ONE),
		.place = rect_of(panel, 1),
		.alpha = 255 };
	arrangement->count = choice->count;
	for (int i = 0; i < choice->count; i++) {
		const struct candidate *candidate = choice->order[i];
		page.format = choice->has_holes && i > 0 ? LAMINA_HAL_ARGB8888 : info->format->code;
		arrangement->layers[i] = candidate ? candidate->layer : page;
		arrangement->buffers[i] = candidate ? candidate->buffer : NULL;
		add_to_fingerprint(&print, &arrangement->layers[i], candidate, panel);
	}
	return print;
}

static enum lamina_hal_verdict judge(
	struct composer *composer, struct native_window *window, struct fingerprint print)
{
	if (print.exact == composer->accepted)
		return LAMINA_HAL_ACCEPTED;
	for (size_t i = 0; i < LENGTH(composer->refused); i++)
		if (print.rough == composer->refused[i])
			return LAMINA_HAL_REFUSED;
	if (composer->tests == MOST_TESTS_FOR_A_FRAME)
		return LAMINA_HAL_NOT_NOW;
	enum lamina_hal_verdict verdict = scanout_test(native_window_scanout(window), &composer->arrangement);
	if (verdict == LAMINA_HAL_ACCEPTED) {
		composer->accepted = print.exact;
	} else if (verdict == LAMINA_HAL_REFUSED) {
		composer->refused[composer->refusal_count++ % LENGTH(composer->refused)] = print.rough;
		composer->tests++;
	}
	return verdict;
}

static const char *reason_for(enum lamina_hal_verdict verdict)
{
	return verdict == LAMINA_HAL_REFUSED         ? "the display refuses it"
		: verdict == LAMINA_HAL_UNFIT_MEMORY ? "the display cannot use its memory"
						     : "the display is not ready";
}

/* A primary plane must mostly be on, and often cannot scale, move or show video. The page will do for it,
 * though nothing of that is seen. */
static bool add_floor(struct choice *choice)
{
	if (!choice->order[0] || choice->count == LAMINA_HAL_MAX_LAYERS)
		return false;
	for (int i = choice->count++; i > 0; i--)
		choice->order[i] = choice->order[i - 1];
	choice->order[0] = NULL;
	return true;
}

/* Tries the sets of candidates from the one that saves most, down to none. Returns the hash of the first that
 * the display takes. */
static uint64_t search(struct composer *composer, struct choice *choice, struct candidates *candidates,
	const struct scene *scene, struct native_window *window)
{
	const struct native_window_info *info = native_window_query(window);
	unsigned fit = 0;
	for (int i = 0; i < candidates->count; i++)
		fit |= (unsigned)!candidates->all[i].reason << i;
	for (unsigned bits = fit;; bits = (bits - 1) & fit) {
		if (!choose(choice, candidates, bits, scene, info->format))
			continue;
		struct fingerprint print = arrange(&composer->arrangement, choice, info);
		enum lamina_hal_verdict verdict = bits ? judge(composer, window, print) : LAMINA_HAL_ACCEPTED;
		if (verdict == LAMINA_HAL_REFUSED && add_floor(choice)) {
			print = arrange(&composer->arrangement, choice, info);
			verdict = judge(composer, window, print);
		}
		if (verdict == LAMINA_HAL_ACCEPTED)
			return bits ? print.exact : 0;
		for (int i = 0; i < candidates->count; i++)
			if (bits >> i & 1)
				candidates->all[i].reason = reason_for(verdict);
	}
}

static struct box damage_since(
	const struct candidate *candidate, const struct plane_content *last, bool is_alike)
{
	const struct item *item = candidate->item;
	struct box damage = { 0 }, whole = gralloc_bounds(candidate->buffer);
	if (candidate->layer.kind == LAMINA_HAL_LAYER_CURSOR)
		return is_alike && last->buffer == candidate->buffer->id ? damage : whole;
	if (!is_alike || item->damage_count - last->damage_count > LAYER_DAMAGE_LOG)
		return whole;
	for (uint64_t seen = last->damage_count; seen < item->damage_count; seen++)
		damage = box_union(damage, item->layer->damage[seen % LAYER_DAMAGE_LOG]);
	return damage;
}

static void note_changes(struct composer *composer, const struct choice *choice, uint64_t hash)
{
	bool is_alike = hash == composer->current;
	composer->current = hash;
	composer->is_changed = !is_alike;
	composer->has_page = choice->count == 0;
	for (int i = 0; i < choice->count; i++) {
		const struct candidate *candidate = choice->order[i];
		composer->has_page |= !candidate;
		if (!candidate)
			continue;
		struct plane_content *content = &composer->contents[i];
		struct lamina_hal_layer *layer = &composer->arrangement.layers[i];
		struct box damage = damage_since(candidate, content, is_alike);
		composer->is_changed |= !box_empty(damage) || content->buffer != candidate->buffer->id ||
			memcmp(&content->place, &layer->place, sizeof layer->place) != 0;
		*content = (struct plane_content){ candidate->buffer->id, candidate->item->damage_count,
			layer->place, rect_of(damage, 1) };
		layer->damage = &content->damage;
		layer->damage_count = !box_empty(damage);
	}
}

int64_t composer_update(struct composer *composer, const struct composition *composition)
{
	struct scene *scene =
		painter_lay_out(composition->painter, composition->root, composition->to_display);
	composer->obstacle_to_clients = composition->obstacle_to_clients;
	composer->obstacle = composition->obstacle ? composition->obstacle
		: !display_has_planes(native_window_scanout(composition->window)->display)
		? "the display has no planes"
		: composer->rest > 0 ? "the display has just refused a frame with planes"
				     : NULL;
	composer->rest -= composer->rest > 0;
	composer->tests = 0;
	struct candidates candidates = { 0 };
	if (!composer->obstacle)
		find_candidates(&candidates, composer, scene, composition);
	struct choice choice;
	note_changes(composer, &choice, search(composer, &choice, &candidates, scene, composition->window));
	for (int i = 0; i < MAX_CANDIDATES; i++)
		composer->outcomes[i] =
			(struct outcome){ i < candidates.count ? candidates.all[i].item->id : 0,
				candidates.all[i].reason };
	int64_t damaged_pixels = painter_find_damage(composition->painter);
	return composer->has_page ? damaged_pixels : 0;
}

bool composer_post(
	struct composer *composer, const struct composition *composition, const struct painted *painted)
{
	struct arrangement *arrangement = &composer->arrangement;
	if (!arrangement->count) {
		native_window_queue(composition->window, painted->rects, painted->rect_count);
		return true;
	}
	for (int i = 0; painted && i < arrangement->count; i++) {
		if (!arrangement->buffers[i]) {
			arrangement->layers[i].damage = painted->rects;
			arrangement->layers[i].damage_count = painted->rect_count;
		}
	}
	if (native_window_queue_planes(composition->window, arrangement)) {
		composer->next_rest -= composer->next_rest > 0;
		return true;
	}
	composer_start_over(composer);
	painter_start_over(composition->painter);
	composer->rest = composer->next_rest = MIN(2 * composer->next_rest + 2, LONGEST_REST);
	return false;
}

const char *composer_reason(const struct composer *composer, const struct item *item)
{
	if (!item || !item->visible)
		return "nothing of it shows";
	if (composer->obstacle)
		return composer->obstacle;
	for (size_t i = 0; i < LENGTH(composer->outcomes); i++)
		if (composer->outcomes[i].layer == item->id)
			return composer->outcomes[i].reason ? composer->outcomes[i].reason
							    : "a larger layer needs it painted";
	return !item->is_dmabuf                 ? "it has no dmabuf"
		: composer->obstacle_to_clients ? composer->obstacle_to_clients
						: "three larger layers come first";
}
