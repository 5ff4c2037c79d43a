#include "compositor/shell/visibility.h"

#include <string.h>

/* Beyond this, more covers are left out: each costs time in proportion. */
enum { MAX_RECTANGLES = 256 };

static struct {
	uint64_t round;
	const struct view *typed_into;
	enum search_state { UNSEARCHED, SEARCHED_IN_PART, SEARCHED } screens[MAX_SCREENS];
} known = { .round = 1 };

struct search {
	const struct view *sought; /* NULL for all */
	pixman_region32_t covered, covered_but_for_keyboards;
};

void visibility_forget(const struct view *typed_into)
{
	known.typed_into = typed_into;
	known.round++;
	memset(known.screens, 0, sizeof known.screens);
}

static bool region_holds(const pixman_region32_t *region, struct box box)
{
	return pixman_region32_contains_rectangle(
		       region, &(pixman_box32_t){ box.x1, box.y1, box.x2, box.y2 }) == PIXMAN_REGION_IN;
}

/* Toolkits draw opaque windows and keyboards with an alpha channel, and do not always say so. */
static struct box cover_of(const struct item *item, const struct view *view)
{
	const struct layer *layer = item->layer;
	bool is_solid = (view->kind == VIEW_WINDOW || view->is_keyboard) && layer->buffer &&
		item->alpha == 255 && layer->input && region_holds(layer->input, layer_extent(layer)) &&
		view_takes_input(view);
	return is_solid ? item->box : item->opaque;
}

static void add_cover(pixman_region32_t *region, struct box box)
{
	if (!box_empty(box) && pixman_region32_n_rects(region) < MAX_RECTANGLES)
		pixman_region32_union_rect(
			region, region, box.x1, box.y1, (unsigned)box_width(box), (unsigned)box_height(box));
}

static bool visit(const struct item *item, void *data)
{
	struct search *search = data;
	bool in_menu;
	struct view *view = view_of(item->layer, &in_menu);
	if (!view || in_menu || region_holds(&search->covered_but_for_keyboards, item->box))
		return true;
	if (view == known.typed_into || !region_holds(&search->covered, item->box))
		view->seen_in = known.round;
	if (view == search->sought && view->seen_in == known.round)
		return false;
	struct box cover = cover_of(item, view);
	add_cover(&search->covered, cover);
	if (!view->is_keyboard)
		add_cover(&search->covered_but_for_keyboards, cover);
	return true;
}

/* Mostly one view is asked about, and it is near the top, so the first search ends there. */
bool view_is_seen(struct view *view)
{
	struct screen *screen = screen_holding(view->layer);
	enum search_state *state = screen ? &known.screens[screen->slot] : NULL;
	if (state && *state != SEARCHED && view->seen_in != known.round) {
		struct search search = { .sought = *state == UNSEARCHED ? view : NULL };
		pixman_region32_init(&search.covered);
		pixman_region32_init(&search.covered_but_for_keyboards);
		plan_visit(&screen->root, visit, &search);
		pixman_region32_fini(&search.covered);
		pixman_region32_fini(&search.covered_but_for_keyboards);
		*state = search.sought && view->seen_in == known.round ? SEARCHED_IN_PART : SEARCHED;
	}
	return view->seen_in == known.round;
}
