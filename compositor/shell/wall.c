#include "compositor/shell/wall.h"
#include "compositor/display/neighbours.h"

#include <stdlib.h>

struct wall {
	struct layer view[MAX_SCREENS], menus[MAX_SCREENS];
};

void wall_finish(struct view *view)
{
	for (int i = 0; view->wall && i < MAX_SCREENS; i++) {
		layer_finish(&view->wall->view[i]);
		layer_finish(&view->wall->menus[i]);
	}
	free(view->wall);
	view->wall = NULL;
	view->echoed_on = 0;
}

static bool has_wall(struct view *view)
{
	if (view->wall || !(view->wall = malloc(sizeof *view->wall)))
		return view->wall;
	for (int i = 0; i < MAX_SCREENS; i++) {
		layer_init(&view->wall->view[i], "");
		layer_init(&view->wall->menus[i], "");
	}
	return true;
}

/* `original` lies in a stratum of its screen, or nowhere. */
static void place_echo(struct layer *echo, struct layer *original, struct screen *screen, struct box shift)
{
	layer_watch_set(&echo->echo, original);
	layer_move(echo, original && original->parent ? &screen->strata[original->parent->z] : NULL);
	if (!original)
		return;
	layer_set_z(echo, original->z);
	layer_set_rank(echo, original->rank);
	echo->placement.x = shift.x1;
	echo->placement.y = shift.y1;
}

void wall_arrange(struct view *view)
{
	const struct app_settings *rule = view->slot->rule;
	struct layer *frame = &view->frame;
	struct box extent = layer_extent(&view->home->root);
	bool is_dialog = view->wish.is_part;
	if (screen_count == 1 || !frame->parent || is_dialog || !rule_has_size(rule) ||
		box_contains(extent, rule_place(rule, view->home, extent)) || !has_wall(view)) {
		if (view->wall)
			wall_finish(view);
		return;
	}
	struct box box = map_box(layer_to_parent(frame), frame->placement.crop);
	view->echoed_on = 0;
	view->span = (struct box){ 0 };
	for_each_screen (screen) {
		struct box part =
			box_intersect(box, screen_move_box(screen, view->home, layer_extent(&screen->root)));
		bool shows = screen->source == screen && !box_empty(part),
		     is_echoed = shows && screen != view->home;
		if (shows && screen_is_lit(screen)) {
			view->lit = box_empty(view->span) || !is_echoed ? screen : view->lit;
			view->span = box_union(view->span, part);
		}
		view->echoed_on |= is_echoed ? screen->output.bit : 0;
		struct box shift = screen_move_box(view->home, screen, (struct box){ 0 });
		place_echo(&view->wall->view[screen->slot], is_echoed ? frame : NULL, screen, shift);
		place_echo(&view->wall->menus[screen->slot],
			is_echoed && view->menus ? &view->menus->holder : NULL, screen, shift);
	}
}

const struct layer *wall_layer_on(const struct view *view, const struct screen *screen)
{
	const struct view *whole = view->whole;
	return whole->home == screen                    ? view->layer
		: whole->echoed_on & screen->output.bit ? &whole->wall->view[screen->slot]
							: NULL;
}
