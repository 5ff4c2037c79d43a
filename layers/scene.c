#include "layers/scene.h"
#include "hal/base/log.h"

#include <stdlib.h>
#include <string.h>

enum { TAPS_COST = 64 }; /* for each column, to set the scaler up */

/* The largest opaque box in a cell, and the item that it belongs to. */
struct cover {
	struct box box;
	size_t item;
};

bool scene_init(struct scene *scene, int32_t width, int32_t height, int slot, bool culls)
{
	*scene = (struct scene){ .slot = slot, .culls = culls };
	if (!damage_init(&scene->damage, width, height))
		return false;
	damage_add(&scene->damage, scene->damage.bounds);
	scene->covers =
		calloc((size_t)scene->damage.columns * (size_t)scene->damage.rows, sizeof *scene->covers);
	return scene->covers;
}

void scene_finish(struct scene *scene)
{
	plan_finish(&scene->plan);
	plan_finish(&scene->previous);
	damage_finish(&scene->damage);
	free(scene->covers);
}

static struct item *item_in(const struct plan *plan, const struct layer *layer, int slot)
{
	size_t index = layer->item_hint[slot];
	return index < plan->count && plan->items[index].id == layer->id ? &plan->items[index] : NULL;
}

const struct item *scene_item(const struct scene *scene, const struct layer *layer)
{
	return item_in(&scene->plan, layer, scene->slot);
}

static bool is_covered(const struct scene *scene, size_t index, struct box box, int column, int row)
{
	const struct cover *cover = &scene->covers[row * scene->damage.columns + column];
	return cover->item > index && box_contains(cover->box, cell_part(box, column, row));
}

static bool shows_anywhere(const struct scene *scene, size_t index, struct box box)
{
	struct box cells = cells_of(box);
	for (int row = cells.y1; row < cells.y2; row++)
		for (int column = cells.x1; column < cells.x2; column++)
			if (!is_covered(scene, index, box, column, row))
				return true;
	return false;
}

static void add_cover(struct scene *scene, size_t index, struct box opaque)
{
	struct box cells = cells_of(opaque);
	for (int row = cells.y1; row < cells.y2; row++) {
		for (int column = cells.x1; column < cells.x2; column++) {
			struct cover *cover = &scene->covers[row * scene->damage.columns + column];
			struct box part = cell_part(opaque, column, row);
			if (box_area(part) > box_area(cover->box))
				*cover = (struct cover){ part, index };
		}
	}
}

/* In pixels that are blended as they are; the weights are measured. A narrow row takes as long as a wider
 * one. */
static int64_t cost_of(const struct item *item)
{
	int64_t pixels = (int64_t)MAX(box_width(item->box), 64) * box_height(item->box);
	if (!item->format || item->is_direct)
		return pixels;
	int64_t taps = item_is_plain(item) ? 0 : (int64_t)TAPS_COST * box_width(item->box);
	const struct sampling *sampling = &item->sampling;
	bool is_upright = !sampling->swaps && sampling->step_u > 0 && sampling->step_v > 0;
	bool is_yuv = item->format->is_yuv, is_quick = is_yuv || item_is_argb(item);
	int weight = !item->filtered ? (is_upright ? 4 : 12) : !is_quick ? 36 : is_upright ? 3 : 24;
	return weight * pixels + taps +
		(item->needs_staging || is_yuv ? box_area(item_source_of(item, item->box)) : 0);
}

/* Returns false if the budget is spent, and the item is to be left out. */
static bool charge(struct budget *budget, const struct item *item, struct box display)
{
	/* A small display is no reason to stint. */
	if (budget->spent < MAX_OVERDRAW * MAX(box_area(display), (int64_t)1280 * 720)) {
		budget->spent += cost_of(item);
		return true;
	}
	if (!budget->has_warned)
		log_warning(
			"client %d is over the limit of %d screens of overdraw, so its lower layers are left out",
			budget->process, MAX_OVERDRAW);
	budget->has_warned = true;
	return false;
}

static void find_visible(struct scene *scene)
{
	struct plan *plan = &scene->plan;
	memset(scene->covers, 0,
		(size_t)scene->damage.columns * (size_t)scene->damage.rows * sizeof *scene->covers);
	scene->base = 0;
	for (size_t i = 0; i < plan->count; i++)
		if (plan->items[i].layer->budget)
			plan->items[i].layer->budget->spent = 0;
	bool has_cut = false;
	for (size_t i = plan->count; i-- > 0;) {
		struct item *item = &plan->items[i];
		struct budget *budget = item->layer->budget;
		item->visible = i >= scene->base && shows_anywhere(scene, i, item->box);
		if (item->visible && budget && !charge(budget, item, scene->damage.bounds)) {
			item->layer = NULL;
			has_cut = true;
			continue;
		}
		if (!item->visible || !scene->culls)
			continue;
		add_cover(scene, i, item->opaque);
		if (box_equal(item->opaque, scene->damage.bounds))
			scene->base = i;
	}
	if (!has_cut)
		return;
	size_t kept = 0;
	for (size_t i = 0; i < plan->count; i++)
		if (plan->items[i].layer)
			plan->items[kept++] = plan->items[i];
	plan->count = kept;
	/* The covers name items by their places. */
	find_visible(scene);
}

static void add_change(struct scene *scene, struct box box, bool is_on_page)
{
	if (is_on_page)
		damage_add(&scene->damage, box);
	scene->change = box_union(scene->change, box);
}

/* The parts of `box` that nothing above item `index` covers. */
static void add_uncovered(struct scene *scene, size_t index, struct box box, bool is_on_page)
{
	struct box cells = cells_of(box);
	for (int row = cells.y1; row < cells.y2 && index >= scene->base; row++) {
		struct box run = { 0 };
		for (int column = cells.x1; column < cells.x2; column++) {
			if (is_covered(scene, index, box, column, row)) {
				add_change(scene, run, is_on_page);
				run = (struct box){ 0 };
			} else {
				run = box_union(run, cell_part(box, column, row));
			}
		}
		add_change(scene, run, is_on_page);
	}
}

static void add_content(struct scene *scene, size_t index, uint64_t seen)
{
	const struct item *item = &scene->plan.items[index];
	bool is_on_page = item->showing == PAINTED;
	if (!item->format || item->damage_count - seen > LAYER_DAMAGE_LOG) {
		add_uncovered(scene, index, item->box, is_on_page);
		return;
	}
	for (; seen < item->damage_count; seen++)
		add_uncovered(scene, index,
			item_shown_at(item, item->holder->damage[seen % LAYER_DAMAGE_LOG]), is_on_page);
}

static bool same_layout(const struct plan *a, const struct plan *b)
{
	for (size_t i = 0; i < a->count && a->count == b->count; i++)
		if (a->items[i].id != b->items[i].id || !item_looks_same(&a->items[i], &b->items[i]))
			return false;
	return a->count == b->count;
}

void scene_lay_out(struct scene *scene, struct layer *root, struct map to_display)
{
	struct plan spare = scene->previous;
	scene->previous = scene->plan;
	scene->plan = spare;
	plan_build(&scene->plan, root, to_display, scene->damage.bounds);
	if (same_layout(&scene->plan, &scene->previous)) {
		for (size_t i = 0; i < scene->plan.count; i++)
			scene->plan.items[i].visible = scene->previous.items[i].visible;
	} else {
		find_visible(scene);
	}
}

/* A copy may lag, but must not be older than what the display has shown on a plane, or than what was hidden.
 */
static void use_copy(const struct scene *scene, struct item *item, const struct item *old)
{
	item_use_copy(item,
		scene->is_for_one_frame       ? 0
			: old && old->copying ? old->oldest
					      : item->layer->damage_count);
}

void scene_find_damage(struct scene *scene)
{
	scene->change = (struct box){ 0 };
	/* Of any two that changed places, the upper one is now found to come from below `highest`. */
	const struct item *highest = scene->previous.items;
	for (size_t i = 0; i < scene->plan.count; i++) {
		struct item *item = &scene->plan.items[i];
		struct item *old = item_in(&scene->previous, item->layer, scene->slot);
		item->layer->item_hint[scene->slot] = (uint32_t)i;
		if (item->is_unmapped && item->visible && item->showing == PAINTED)
			use_copy(scene, item, old);
		if (!old || old < highest || !item_looks_same(item, old) || item->showing != old->showing ||
			item->copying != old->copying) {
			add_uncovered(scene, i, item->box, item->showing != ABOVE_PAGE);
			continue;
		}
		highest = old;
		old->visible = false; /* it is accounted for */
		if (item->damage_count == old->damage_count)
			item->still_frames = MIN(old->still_frames, UINT16_MAX) + 1;
		else
			add_content(scene, i, old->damage_count);
	}
	/* The page is kept up to date beneath a plane, unless that covers it. */
	for (size_t i = 0; i < scene->previous.count; i++) {
		const struct item *old = &scene->previous.items[i];
		if (old->visible)
			add_change(scene, old->box, old->showing != ABOVE_PAGE || !box_empty(old->opaque));
	}
}
