#include "layers/composer.h"

#include <string.h>

enum { LONGEST_REST = 128, MOST_TESTS_FOR_A_FRAME = 6 };
/* A refusal may be for what the planes showed at the time: some take a new size only once they are off. */
enum { FRAMES_OF_A_REFUSAL = 120 };

void composer_finish(struct composer *composer)
{
	gralloc_unref(composer->cursor.buffers[0]);
	gralloc_unref(composer->cursor.buffers[1]);
	*composer = (struct composer){ 0 };
}

static void forget_refusals(struct composer *composer)
{
	memset(composer->refused, 0, sizeof composer->refused);
	composer->refusal_count = composer->refusal_age = 0;
}

void composer_postpone(struct composer *composer)
{
	composer->current = UINT64_MAX;
}

void composer_start_over(struct composer *composer)
{
	composer->current = composer->accepted = 0;
	forget_refusals(composer);
	composer->rest = 0;
	composer->cursor.is_lacking = false;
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
 * give the picture. With `sinks`, all that can go beneath the page do so. */
static bool choose(struct choice *choice, struct candidates *candidates, unsigned bits, bool sinks,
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
		bool may_be_under =
			chosen[i]->is_solid && format_without_alpha(page)->code == LAMINA_HAL_XRGB8888;
		bool is_under = (sinks && may_be_under) || lies_under_page(scene, chosen[i]->item);
		if (is_under && !may_be_under) {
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
	const int64_t looks[] = { layer->kind, layer->format, layer->alpha, layer->encoding, layer->transform,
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
		layout->stride, (int64_t)layout->modifier };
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
		if (!choose(choice, candidates, bits, false, scene, info->format))
			continue;
		struct fingerprint print = arrange(&composer->arrangement, choice, info);
		enum lamina_hal_verdict verdict = bits ? judge(composer, window, print) : LAMINA_HAL_ACCEPTED;
		if (verdict == LAMINA_HAL_REFUSED && add_floor(choice)) {
			print = arrange(&composer->arrangement, choice, info);
			verdict = judge(composer, window, print);
		}
		/* A plane for video may lie beneath the primary. */
		if (verdict == LAMINA_HAL_REFUSED &&
			choose(choice, candidates, bits, true, scene, info->format)) {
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
	return gralloc_memory_order(candidate->buffer, damage);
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
	if (composer->refusal_count && ++composer->refusal_age == FRAMES_OF_A_REFUSAL)
		forget_refusals(composer);
	struct candidates candidates = { 0 };
	if (!composer->obstacle)
		candidates_find(&candidates, &composer->cursor, scene, composition);
	struct choice choice;
	note_changes(composer, &choice, search(composer, &choice, &candidates, scene, composition->window));
	for (int i = 0; i < MAX_CANDIDATES; i++)
		composer->outcomes[i] =
			(struct outcome){ i < candidates.count ? candidates.all[i].item->id : 0,
				candidates.all[i].reason, candidates.all[i].prospect };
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
	return !item->is_dmabuf && !item->is_unmapped ? "it has no dmabuf"
		: composer->obstacle_to_clients       ? composer->obstacle_to_clients
						      : "three larger layers come first";
}

enum lamina_hal_plane_kind composer_prospect(const struct composer *composer, const struct layer *layer)
{
	for (size_t i = 0; i < LENGTH(composer->outcomes); i++)
		if (composer->outcomes[i].layer == layer->id)
			return composer->outcomes[i].prospect;
	return 0;
}
