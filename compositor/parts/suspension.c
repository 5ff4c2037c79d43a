/* xdg-shell 6: a window of which no pixel can be seen is told that it is suspended, so that it stops drawing.
 * Unlike for the keys, only what is opaque covers. */
#include "compositor/part.h"
#include "compositor/shell/visibility.h"
#include "compositor/shell/window.h"

struct search {
	pixman_region32_t cover;
	int hidden; /* windows that have not been found so far */
};

static bool visit(const struct footprint *footprint, void *data)
{
	struct search *search = data;
	struct view *view = view_of(footprint->layer, NULL);
	struct window *window = view ? window_of(view) : NULL;
	if (window && window->is_suspended && !region_holds(&search->cover, footprint->box)) {
		window->is_suspended = false;
		search->hidden--;
	}
	/* The cursor moves with no new layout. */
	if (view)
		cover_add(&search->cover, footprint->opaque);
	return search->hidden > 0;
}

/* An app that is out of order has to show that it works, beneath the notice. */
static bool may_be_suspended(const struct window *window)
{
	const struct app *app = window->view.client->app;
	return window->view.is_shown && toplevel_can_be_suspended(window->toplevel) &&
		!(app && app->is_out_of_order);
}

static void placed(void)
{
	struct search search = { 0 };
	struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		if (window_of(view))
			search.hidden += window_of(view)->is_suspended = may_be_suspended(window_of(view));
	for_each_screen (screen) {
		if (!search.hidden || !screen->window || screen->pauses & DARK_PAUSES)
			continue;
		pixman_region32_init(&search.cover);
		plan_visit(&screen->source->root, visit, &search);
		pixman_region32_fini(&search.cover);
	}
}

static void prepare(void)
{
	xdg_shell_global.version = 6;
}

const struct part suspension_part = { .prepare = prepare, .placed = placed };
