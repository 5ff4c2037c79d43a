#include "compositor/parts/animation/motions.h"
#include "compositor/parts/animation/look.h"
#include "compositor/shell/shell.h"
#include "compositor/shell/window.h"

#include <stdlib.h>
#include <string.h>

struct motion {
	struct wl_list link;
	struct layer_watch layer; /* of its view */
	struct transition transition;
	int64_t start;
	struct look from;
	int32_t z; /* of its top layer, and the position of its slot, as they were */
	int64_t position;
	bool comes, goes;
};

/* Of an app that has been raised, and is yet to draw. */
struct entrance {
	struct wl_list link;
	char app[sizeof((struct app *)0)->name];
	struct transition transition;
};

static struct wl_list motions = EMPTY_LIST(motions), noted = EMPTY_LIST(noted),
		      entrances = EMPTY_LIST(entrances);

static struct figure figure_of(struct view *view)
{
	return (struct figure){ view->layer, view_top_layer(view) };
}

static bool has_picture(const struct view *view)
{
	return view && !view_is_ending(view) &&
		(view->is_shown || (view->kind == VIEW_LAYER && view->slot->is_shown)) &&
		screen_holding(view->layer);
}

/* NULL once that has gone. */
static struct view *view_in(const struct motion *motion)
{
	struct view *view = motion->layer.layer ? motion->layer.layer->tag : NULL;
	return has_picture(view) ? view : NULL;
}

static struct motion *note(struct wl_list *list, struct view *view)
{
	struct motion *motion = calloc(1, sizeof *motion);
	if (!motion)
		return NULL;
	layer_watch_set(&motion->layer, view->layer);
	motion->from = look_of(figure_of(view));
	motion->z = view_top_layer(view)->z;
	motion->position = view->slot->position;
	motion->comes = view->layer->placement.hidden;
	wl_list_insert(list, &motion->link);
	return motion;
}

static void destroy(struct motion *motion)
{
	layer_watch_set(&motion->layer, NULL);
	wl_list_remove(&motion->link);
	free(motion);
}

static void destroy_all(struct wl_list *list, const struct layer *only)
{
	struct motion *motion, *next;
	wl_list_for_each_safe (motion, next, list, link)
		if (!only || motion->layer.layer == only)
			destroy(motion);
}

void motions_note_looks(void)
{
	struct view *view;
	for_each_view (view)
		if (has_picture(view))
			note(&noted, view);
}

static bool was_beneath(const struct motion *a, const struct motion *b)
{
	return a->z != b->z ? a->z < b->z : a->position < b->position;
}

static bool is_coming(const struct view *view)
{
	const struct motion *motion;
	wl_list_for_each (motion, &motions, link)
		if (motion->layer.layer == view->layer)
			return motion->comes;
	return false;
}

/* Of two that overlap and have changed places, the upper one comes. What could be seen already must not
 * blink: it was in front, or the other had not yet covered it.
 */
static void note_passing(struct motion *motion, struct view *view)
{
	const struct layer *top = view_top_layer(view);
	if (view->slot->position == motion->position && top->z == motion->z)
		return;
	struct motion *other;
	wl_list_for_each (other, &noted, link) {
		struct view *passed = view_in(other);
		if (!passed || view_top_layer(passed)->parent != top->parent ||
			passed->layer->placement.hidden || view->layer->placement.hidden ||
			(!box_empty(view_box(view)) &&
				box_empty(box_intersect(view_box(view), view_box(passed)))))
			continue;
		motion->comes |= was_beneath(motion, other) && layer_is_above(view->layer, passed->layer) &&
			!is_coming(passed);
		other->comes |= was_beneath(other, motion) && layer_is_above(passed->layer, view->layer) &&
			!is_coming(view);
	}
}

static void await_entrance(const struct app *app, const struct transition *transition)
{
	struct entrance *entrance;
	wl_list_for_each (entrance, &entrances, link)
		if (strcmp(entrance->app, app->name) == 0)
			return;
	if (!(entrance = malloc(sizeof *entrance)))
		return;
	memcpy(entrance->app, app->name, sizeof entrance->app);
	entrance->transition = *transition;
	wl_list_insert(&entrances, &entrance->link);
}

void motions_start(const struct deed *deed)
{
	if (deed->app && (deed->starts_app || !deed->app->has_drawn))
		await_entrance(deed->app, &deed->action->transition);
	shell_settle();
	struct motion *motion, *next;
	wl_list_for_each (motion, &noted, link)
		if (view_in(motion))
			note_passing(motion, view_in(motion));
	wl_list_for_each (motion, &noted, link) {
		struct view *view = view_in(motion);
		if (!view || (motion->comes && view->layer->placement.hidden))
			continue;
		motion->goes = view->layer->placement.hidden;
		if (motion->comes || motion->goes || !looks_equal(motion->from, look_of(figure_of(view))))
			motion->start = time_now();
	}
	wl_list_for_each_safe (motion, next, &noted, link) {
		if (!motion->start)
			continue;
		motion->transition = deed->action->transition;
		destroy_all(&motions, motion->layer.layer);
		wl_list_remove(&motion->link);
		wl_list_insert(&motions, &motion->link);
	}
	destroy_all(&noted, NULL);
	layout_changed();
}

/* Returns whether it is done with. */
static bool try_entrance(const struct entrance *entrance)
{
	const struct app *app = app_named(entrance->app);
	bool has_begun = false;
	struct view *view;
	for_each_view (view) {
		if (!app || view->slot->owner->app != app || !view->client || view != view->whole ||
			!view->slot->is_shown || !has_picture(view))
			continue;
		destroy_all(&motions, view->layer);
		struct motion *motion = note(&motions, view);
		has_begun = true;
		if (!motion)
			continue;
		motion->comes = true;
		motion->transition = entrance->transition;
		motion->start = time_now();
	}
	return has_begun || !app || !app_is_up(app);
}

static void move(const struct motion *motion, struct view *view, double progress)
{
	struct figure figure = figure_of(view);
	struct layer_placement *placement = &view->layer->placement;
	struct look to =
		motion->goes ? look_away(figure, motion->from, &motion->transition) : look_of(figure);
	struct look from = motion->comes ? look_away(figure, to, &motion->transition) : motion->from;
	placement->hidden = false;
	placement->ignores_input |= motion->goes;
	look_apply(figure, from, to, progress);
	if (window_of(view) && from.alpha != to.alpha)
		look_clear_backdrop(&window_of(view)->inner);
}

int64_t motions_move(int64_t time)
{
	struct entrance *entrance, *following;
	wl_list_for_each_safe (entrance, following, &entrances, link) {
		if (try_entrance(entrance)) {
			wl_list_remove(&entrance->link);
			free(entrance);
		}
	}
	int64_t last = 0;
	struct motion *motion, *next;
	wl_list_for_each_safe (motion, next, &motions, link) {
		struct view *view = view_in(motion);
		int64_t end = motion->start + motion->transition.time;
		/* A later command has shown or hidden it. */
		if (!view || time >= end || view->layer->placement.hidden != motion->goes) {
			destroy(motion);
			continue;
		}
		move(motion, view, (double)MAX(time - motion->start, 0) / (double)motion->transition.time);
		last = MAX(last, end);
	}
	return last;
}

void motions_finish(void)
{
	destroy_all(&motions, NULL);
	struct entrance *entrance, *next;
	wl_list_for_each_safe (entrance, next, &entrances, link)
		free(entrance);
	wl_list_init(&entrances);
}
