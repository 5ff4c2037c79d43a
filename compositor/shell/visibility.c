#include "compositor/shell/visibility.h"
#include "compositor/shell/wall.h"

#include <string.h>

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

bool region_holds(const pixman_region32_t *region, struct box box)
{
	return pixman_region32_contains_rectangle(
		       region, &(pixman_box32_t){ box.x1, box.y1, box.x2, box.y2 }) == PIXMAN_REGION_IN;
}

void cover_add(pixman_region32_t *cover, struct box box)
{
	if (!box_empty(box) && pixman_region32_n_rects(cover) < MAX_RECTANGLES)
		pixman_region32_union_rect(
			cover, cover, box.x1, box.y1, (unsigned)box_width(box), (unsigned)box_height(box));
}

static bool visit(const struct footprint *footprint, void *data)
{
	struct search *search = data;
	const struct layer *layer = footprint->layer;
	bool in_menu;
	struct view *view = view_of(layer, &in_menu);
	if (!view || in_menu)
		return true;
	/* The keys must not follow a client that is behind with its size, or that has shrunk for the
	 * keyboard. */
	struct box box = footprint->box,
		   room = box_intersect(view->room, layer_extent(&search->screen->root));
	bool is_main = layer->owner && layer->owner == view->surface && view->home == search->screen;
	bool counts_whole =
		is_main && !box_empty(room) && (view->fills_room || view->layer == typing.field.layer);
	if (region_holds(&search->covered, counts_whole ? room : box))
		return true;
	view->seen_on = (view->seen_in == known.round ? view->seen_on : 0) | search->screen->output.bit;
	view->seen_in = known.round;
	if (view == search->sought || view->is_keyboard)
		return view != search->sought;
	if (box_equal(footprint->opaque, box) ||
		(footprint->takes_input && region_holds(layer->input, layer_extent(layer)))) {
		cover_add(&search->covered, counts_whole && view->fills_room ? room : box);
		return true;
	}
	cover_add(&search->covered, footprint->opaque);
	int count = 0;
	const pixman_box32_t *parts =
		footprint->takes_input ? pixman_region32_rectangles(layer->input, &count) : NULL;
	for (int i = 0; i < MIN(count, MAX_RECTANGLES); i++) {
		struct box part = { parts[i].x1, parts[i].y1, parts[i].x2, parts[i].y2 };
		if (!box_empty(part = box_intersect(part, layer_extent(layer))))
			cover_add(&search->covered, box_intersect(map_box(footprint->to_root, part), box));
	}
	return true;
}

static bool was_seen_on(const struct view *view, const struct screen *screen)
{
	return view->seen_in == known.round && view->seen_on & screen->output.bit;
}

/* Mostly one view is asked about, and it is near the top, so the first search ends there. */
bool view_is_seen_on(struct view *view, struct screen *screen)
{
	enum search_state *state = &known.screens[screen->slot];
	if (*state == SEARCHED || was_seen_on(view, screen))
		return was_seen_on(view, screen);
	struct search search = { screen, *state == UNSEARCHED ? view : NULL };
	pixman_region32_init(&search.covered);
	plan_visit(&screen->root, visit, &search);
	pixman_region32_fini(&search.covered);
	*state = search.sought && was_seen_on(view, screen) ? SEARCHED_IN_PART : SEARCHED;
	return was_seen_on(view, screen);
}

bool view_is_seen(struct view *view)
{
	for_each_screen (screen)
		if (wall_layer_on(view, screen) && view_is_seen_on(view, screen))
			return true;
	return false;
}
