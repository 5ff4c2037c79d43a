#include "compositor/shell/visibility.h"

#include <string.h>

/* Beyond this, more covers are left out: each costs time in proportion. */
enum { MAX_RECTANGLES = 256 };

static struct {
	uint64_t round;
	enum search_state { UNSEARCHED, SEARCHED_IN_PART, SEARCHED } screens[MAX_SCREENS];
} known = { .round = 1 };

struct search {
	const struct screen *screen;
	const struct view *sought; /* NULL for all */
	pixman_region32_t covered;
};

void visibility_forget(void)
{
	known.round++;
	memset(known.screens, 0, sizeof known.screens);
}

static bool region_holds(const pixman_region32_t *region, struct box box)
{
	return pixman_region32_contains_rectangle(
		       region, &(pixman_box32_t){ box.x1, box.y1, box.x2, box.y2 }) == PIXMAN_REGION_IN;
}

/* Toolkits draw opaque windows with an alpha channel, and do not always say so. */
static bool is_solid(const struct item *item, const struct view *view)
{
	const struct layer *layer = item->layer;
	return box_equal(item->opaque, item->box) ||
		(view->kind == VIEW_WINDOW && layer->buffer && item->alpha == 255 && layer->input &&
			region_holds(layer->input, layer_extent(layer)) && view_takes_input(view));
}

static void cover(struct search *search, struct box box, struct box hole)
{
	if (box_empty(box) || box_contains(hole, box) ||
		pixman_region32_n_rects(&search->covered) >= MAX_RECTANGLES)
		return;
	pixman_region32_t added;
	region_init_box(&added, hole);
	pixman_region32_inverse(&added, &added, &(pixman_box32_t){ box.x1, box.y1, box.x2, box.y2 });
	pixman_region32_union(&search->covered, &search->covered, &added);
	pixman_region32_fini(&added);
}

static bool visit(const struct item *item, void *data)
{
	struct search *search = data;
	bool in_menu;
	struct view *view = view_of(item->layer, &in_menu);
	if (!view || in_menu)
		return true;
	/* What is solid from side to side will be so in the rest of its size too. */
	bool solid = is_solid(item, view);
	bool is_echo = view->echoed_on & search->screen->output.bit;
	bool fills = solid && !is_echo && item->box.x1 <= view->drawn.x1 && item->box.x2 >= view->drawn.x2;
	struct box box = fills || (!is_echo && view->surface && item->layer == &view->surface->layer)
		? box_union(item->box, view->filled)
		: item->box;
	if (region_holds(&search->covered, box))
		return true;
	view->seen_in = known.round;
	if (view == search->sought)
		return false;
	if (view->is_keyboard)
		return true;
	cover(search, solid ? item->box : item->opaque, (struct box){ 0 });
	if (fills)
		cover(search, view->filled, view->drawn);
	return true;
}

/* Mostly one view is asked about, and it is near the top, so the first search ends there. */
static void search_screen(struct screen *screen, const struct view *view)
{
	enum search_state *state = &known.screens[screen->slot];
	if (*state == SEARCHED || (view && view->seen_in == known.round))
		return;
	struct search search = { screen, *state == UNSEARCHED ? view : NULL };
	pixman_region32_init(&search.covered);
	plan_visit(&screen->root, visit, &search);
	pixman_region32_fini(&search.covered);
	*state = search.sought && view->seen_in == known.round ? SEARCHED_IN_PART : SEARCHED;
}

void visibility_keep(void)
{
	for_each_screen (screen)
		search_screen(screen, NULL);
}

bool view_is_seen(struct view *view)
{
	const struct screen *own = screen_holding(view->layer);
	for_each_screen (screen)
		if (screen == own || (view->echoed_on & screen->output.bit))
			search_screen(screen, view);
	return view->seen_in == known.round;
}
