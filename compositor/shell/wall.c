#include "compositor/shell/wall.h"
#include "compositor/display/neighbours.h"

#include <stdlib.h>

struct wall {
	struct echoes {
		struct layer view, menus;
	} on[MAX_SCREENS];
};

void wall_finish(struct window *window)
{
	for (int slot = 0; window->wall && slot < MAX_SCREENS; slot++) {
		layer_finish(&window->wall->on[slot].view);
		layer_finish(&window->wall->on[slot].menus);
	}
	free(window->wall);
	window->wall = NULL;
	window->view.echoed_on = 0;
}

static bool has_wall(struct window *window)
{
	if (window->wall || !(window->wall = malloc(sizeof *window->wall)))
		return window->wall;
	for (int slot = 0; slot < MAX_SCREENS; slot++) {
		layer_init(&window->wall->on[slot].view, "");
		layer_init(&window->wall->on[slot].menus, "");
	}
	return true;
}

/* `original` lies in a stratum of its screen, or nowhere. */
static void place_echo(struct layer *echo, struct layer *original, struct screen *screen, struct point shift)
{
	layer_watch_set(&echo->echo, original);
	layer_move(echo, original && original->parent ? &screen->strata[original->parent->z] : NULL);
	if (!original)
		return;
	layer_set_z(echo, original->z);
	layer_set_age(echo, original->age);
	echo->placement.x = (int32_t)shift.x;
	echo->placement.y = (int32_t)shift.y;
}

static bool reaches_out(const struct window *window)
{
	const struct app_settings *rule = window->view.rule;
	const struct layer *root = &window->view.home->root, *holder = window->outer.parent;
	return screen_count > 1 && window->view.is_shown && rule->size.x && holder &&
		holder->parent == root &&
		!box_contains(layer_extent(root),
			box_at(rule->position.x, rule->position.y, rule->size.x, rule->size.y));
}

void wall_arrange(struct window *window)
{
	struct view *view = &window->view;
	if (!reaches_out(window) || !has_wall(window)) {
		wall_finish(window);
		return;
	}
	struct wall *beneath = view->parent ? container_of(view->parent, struct window, view)->wall : NULL;
	struct box box = map_box(layer_to_parent(view->layer), layer_extent(view->layer));
	view->echoed_on = 0;
	view->span = (struct box){ 0 };
	for_each_screen (screen) {
		struct point shift = screen_translate(view->home, screen, (struct point){ 0 });
		struct box part = screen->source != screen
			? (struct box){ 0 }
			: box_intersect(box,
				  box_move(
					  layer_extent(&screen->root), -(int32_t)shift.x, -(int32_t)shift.y));
		bool is_echoed = screen != view->home && !box_empty(part);
		struct echoes *echoes = &window->wall->on[screen->slot];
		view->span = box_union(view->span, part);
		view->echoed_on |= is_echoed ? screen->output.bit : 0;
		place_echo(&echoes->view, is_echoed ? view->layer : NULL, screen, shift);
		place_echo(&echoes->menus, is_echoed && window->toplevel ? &window->menus.holder : NULL,
			screen, shift);
		if (is_echoed && beneath && beneath->on[screen->slot].view.parent)
			layer_put_above(&echoes->view, &beneath->on[screen->slot].view);
	}
}
