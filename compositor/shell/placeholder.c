#include "compositor/shell/placeholder.h"
#include "compositor/shell/focus.h"
#include "compositor/supervisor/apps.h"

#include <stdlib.h>
#include <string.h>

/* How long an app may take to exit, and how long to draw again. */
#define PATIENCE (10 * SECOND)
/* An app that still shows something so long after it closed a view was not on its way out. */
#define CLOSING_TIME SECOND
/* A connection closes a moment before the end of its process is known. */
#define DYING_TIME (250 * MILLISECOND)
/* How long a splash window may show before the real one. */
#define SPLASH_TIME (30 * SECOND)

/* Each holds a client's memory, and an app can close windows without end. */
enum { MAX_COPIES_FOR_AN_APP = 256, MAX_COPIED_BYTES = 128 << 20 };

struct copy {
	struct layer layer;
	pixman_region32_t input;
	struct copy *next;
};

struct placeholder {
	struct view *view;
	void (*finish)(struct view *view);
	struct wl_list link;
	struct copy *copies;
	int64_t closed, present_until;
	bool run_has_ended;
	unsigned command; /* of its app, at the time */
};

static struct {
	struct wl_list list; /* a dialog's comes after its parent's */
	struct lamina_hal_timer timer;
	struct wl_listener app_changed;
	uint64_t copied_bytes;
} placeholders;

static void on_pixels_freed(struct gralloc_memory *memory)
{
	placeholders.copied_bytes -= memory->size;
}

/* A camera or decoder has few dmabufs, and the app's next run may need them all. Past the limit, the layer
 * stays empty. */
static void keep_pixels(struct layer *layer, struct gralloc_buffer *buffer)
{
	if (!gralloc_is_dmabuf(buffer)) {
		layer_set_buffer(layer, buffer);
		return;
	}
	bool has_room = placeholders.copied_bytes + gralloc_layout_size(&buffer->layout) <= MAX_COPIED_BYTES;
	struct gralloc_buffer *copy = has_room ? gralloc_copy(buffer) : NULL;
	if (copy) {
		placeholders.copied_bytes += copy->memory->size;
		copy->memory->freed = on_pixels_freed;
	}
	layer_set_buffer(layer, copy);
	gralloc_unref(copy);
}

/* What lies within it of other clients, and its menus, are left out. Parts that have just gone are back. */
static struct layer *copy_tree(struct placeholder *placeholder, struct layer *from, const struct view *living)
{
	const struct view *view = from->tag;
	bool is_own = !view ||
		(view->layer == from &&
			(view == living ||
				(view->kind == VIEW_CLIENT_LAYER &&
					(view->client ? view->client == living->client : view->is_part))));
	struct copy *copy =
		is_own && living->app->kept_layers < MAX_COPIES_FOR_AN_APP / (living->is_part ? 2 : 1)
		? malloc(sizeof *copy)
		: NULL;
	if (!copy)
		return NULL;
	living->app->kept_layers++;
	copy->next = placeholder->copies;
	placeholder->copies = copy;
	struct layer *layer = &copy->layer, *child;
	layer_init(layer, from->buffer ? "last picture" : "");
	keep_pixels(layer, from->buffer);
	layer->content = from->content;
	layer->budget = &living->app->budget;
	layer->budget->process = (int)living->client->pid;
	layer->placement = from->placement;
	layer->placement.hidden &= !view || view->client;
	pixman_region32_init(&copy->input);
	if (from->input && pixman_region32_copy(&copy->input, from->input))
		layer->input = &copy->input;
	list_for_each (child, layer_sorted_children(from), link) {
		struct layer *child_copy = copy_tree(placeholder, child, living);
		if (child_copy)
			layer_set_parent(child_copy, layer);
	}
	layer_set_z(layer, from->z);
	return layer;
}

/* Whether the app shows a living view: on `screen` unless that is NULL, of any client but `except`. */
static bool app_shows(const struct app *app, const struct screen *screen, const struct client *except)
{
	const struct view *view;
	for_each_view (view)
		if (view->app == app && view->is_shown && view->client && view->client != except &&
			(!screen || view->home == screen))
			return true;
	return false;
}

struct view *placeholder_create(struct view *living, struct layer *picture, bool is_lost, size_t size,
	void (*finish)(struct view *view))
{
	struct app *app = living->app;
	if (!living->is_shown || living->is_new || !app || !app_may_show_again(app) ||
		!screen_holding(living->layer))
		return NULL;
	struct placeholder *placeholder = calloc(1, sizeof *placeholder);
	struct view *view = calloc(1, size);
	struct layer *copy = placeholder && view ? copy_tree(placeholder, picture, living) : NULL;
	if (!copy) {
		free(placeholder);
		free(view);
		return NULL;
	}
	view_init(view, living->kind, copy, NULL);
	wl_list_remove(&view->link);
	wl_list_insert(&living->link, &view->link);
	layer_put_above(copy, living->layer);
	view_copy_overrides(view, living);
	focus_inherit(view, living->is_part && !living->is_dialog ? 0 : living->used);
	memcpy(view->name, living->name, sizeof view->name);
	view->app = app;
	view->home = living->home;
	view->keys = living->keys;
	view->is_shown = true;
	view->is_dialog = living->is_dialog;
	view->is_part = living->is_part;
	view->is_keyboard = living->is_keyboard;
	if (time_now() < living->splash.until)
		view->splash = living->splash;

	placeholder->view = view;
	placeholder->finish = finish;
	placeholder->command = app->commands;
	placeholder->present_until = placeholder->closed = time_now();
	placeholder->run_has_ended = app->state != APP_RUNNING;
	/* A helper that leaves while its app goes on must uncover that at once. */
	if (placeholder->run_has_ended)
		placeholder->present_until += PATIENCE;
	else if (is_lost && (living->client->pid == app->pid || !app_shows(app, NULL, living->client)))
		placeholder->present_until += DYING_TIME;
	wl_list_insert(placeholders.list.prev, &placeholder->link);
	return view;
}

static void destroy(struct placeholder *placeholder)
{
	struct view *view = placeholder->view;
	view_finish(view);
	if (placeholder->finish)
		placeholder->finish(view);
	for (struct copy *copy; (copy = placeholder->copies); free(copy)) {
		placeholder->copies = copy->next;
		layer_finish(&copy->layer);
		pixman_region32_fini(&copy->input);
		view->app->kept_layers--;
	}
	wl_list_remove(&placeholder->link);
	free(placeholder);
	free(view);
}

/* Destroys those for which `is_over` says so. A dialog's is not asked about, and goes with its parent. */
static void sweep(bool (*is_over)(struct placeholder *placeholder, void *data), void *data)
{
	struct placeholder *placeholder, *next;
	wl_list_for_each_safe (placeholder, next, &placeholders.list, link)
		if (placeholder->view->is_part && placeholder->view->is_dialog ? !placeholder->view->parent
									       : is_over(placeholder, data))
			destroy(placeholder);
}

struct succession {
	const struct view *heir, *predecessor;
};

static int likeness(const struct view *view, const struct view *heir)
{
	if (view->app != heir->app || view->kind != heir->kind || view->is_dialog != heir->is_dialog ||
		view->is_part || heir->is_part)
		return 0;
	return 2 * (strcmp(view->name, heir->name) == 0) + (view->home == heir->home);
}

/* Apps open their views in the same order each time, so of several alike the oldest is meant. */
static struct view *find_predecessor(const struct view *heir)
{
	struct view *best = NULL;
	int most = 0;
	const struct placeholder *placeholder;
	wl_list_for_each (placeholder, &placeholders.list, link) {
		struct view *view = placeholder->view;
		int own = placeholder->run_has_ended ? likeness(view, heir) : 0;
		if (own > most || (own == most && best && view->layer->age < best->layer->age)) {
			best = view;
			most = own;
		}
	}
	return best;
}

/* A splash window, open or just closed, may hold the place that was meant for this one. */
static struct view *find_splash(const struct view *heir)
{
	struct view *view, *top = NULL;
	uint64_t newest = 0;
	wl_list_for_each (view, &views[VIEW_WINDOW], link) {
		if (view == heir || !view->is_shown || view->is_new || view->is_part ||
			view->home != heir->home)
			continue;
		newest = MAX(newest, view->layer->age);
		if (view->app == heir->app && (!top || view->layer->age > top->layer->age))
			top = view;
	}
	return top && time_now() < top->splash.until && newest < top->splash.age &&
			(top->splash.is_stand_in || strcmp(top->name, heir->name) == 0)
		? top
		: NULL;
}

/* Above all that stem from its place, and any dialogs that those may leave alone. */
static uint64_t age_after(const struct view *splash)
{
	uint64_t age = splash->layer->age;
	const struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		if (view->layer->age / LAYER_AGE_GAP == age / LAYER_AGE_GAP)
			age = MAX(age, view->layer->age);
	return age + 16;
}

/* A client stacks its layers of one Z by their own ages, whichever of them have predecessors. One that has
 * not appeared may yet get that Z. */
static void keep_elders_beneath(const struct view *heir)
{
	const struct layer *own = heir->layer;
	struct view *view;
	wl_list_for_each (view, &views[VIEW_CLIENT_LAYER], link) {
		struct layer *layer = view->layer;
		if (view->client != heir->client || view->is_part || layer->own_age >= own->own_age ||
			(view->is_shown && layer->z != own->z))
			continue;
		uint64_t distance = MIN((own->own_age - layer->own_age) / LAYER_AGE_GAP, LAYER_AGE_GAP / 2);
		layer_set_age(layer, MIN(layer->age, own->age - distance));
	}
}

/* A run that shows something new was not on its way out, and a new command brings no old picture back. */
static bool is_superseded(struct placeholder *placeholder, void *data)
{
	const struct succession *succession = data;
	const struct view *view = placeholder->view, *heir = succession->heir;
	return view == succession->predecessor ||
		(view->app == heir->app && view->home == heir->home &&
			(!placeholder->run_has_ended || placeholder->command != view->app->commands));
}

static void succeed(struct view *view, const struct view *old)
{
	layer_set_age(view->layer, MIN(old->layer->age, view->layer->age));
	if (view->kind == VIEW_CLIENT_LAYER)
		keep_elders_beneath(view);
	if (view->kind == VIEW_WINDOW && !view->is_dialog)
		view->splash = (struct splash){ time_now() + SPLASH_TIME, view->layer->own_age,
			old->splash.is_stand_in || strcmp(old->name, view->name) != 0 };
	view_copy_overrides(view, old);
}

static void follow_splash(struct view *view, const struct view *old)
{
	layer_set_age(view->layer, age_after(old));
	view->splash = (struct splash){ old->splash.until, old->splash.age };
	if (old->splash.is_stand_in)
		view_copy_overrides(view, old);
}

void placeholder_hand_over(struct view *view)
{
	struct app *app = view->app && view->app->state == APP_RUNNING ? view->app : NULL;
	struct view *predecessor = app ? find_predecessor(view) : NULL, *old = predecessor;
	view->splash = (struct splash){ 0 };
	if (predecessor)
		succeed(view, predecessor);
	else if (app && view->kind == VIEW_WINDOW && !view->is_dialog && (old = find_splash(view)))
		follow_splash(view, old);
	if (old) {
		wl_list_remove(&view->link);
		wl_list_insert(&old->link, &view->link);
		focus_inherit(view, old->used);
		layout_changed();
	} else {
		focus_offer(view);
	}
	if (app && !old && !view->is_part &&
		(view->keys != VIEW_TAKES_NO_KEYS || view->kind == VIEW_CLIENT_LAYER)) {
		focus_inherit(view, app->last_used);
		app->last_used = 0;
	}
	if (app)
		sweep(is_superseded, &(struct succession){ view, predecessor });
}

static struct box bounds_of(const struct layer *layer, int depth)
{
	struct box bounds = map_box(layer_to_root(layer), layer_extent(layer));
	/* One without an extent only groups others. */
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (box_empty(layer_extent(layer)) && depth < MAX_TREE_DEPTH)
			bounds = box_union(bounds, bounds_of(child, depth + 1));
	return bounds;
}

static bool hides_its_own_app(const struct view *placeholder)
{
	const struct view *view;
	for_each_view (view)
		if (view->client && view->is_shown && !view->is_new && view->app == placeholder->app &&
			layer_is_above(placeholder->layer, view->layer) &&
			!box_empty(
				box_intersect(bounds_of(view->layer, 0), bounds_of(placeholder->layer, 0))))
			return true;
	return false;
}

static int64_t end_of(const struct placeholder *placeholder)
{
	const struct app *app = placeholder->view->app;
	if (!placeholder->run_has_ended || placeholder->view->is_part)
		return placeholder->closed +
			(placeholder->view->is_part || app_shows(app, NULL, NULL) ? CLOSING_TIME : PATIENCE);
	return app->state == APP_RUNNING ? app->started + PATIENCE : INT64_MAX;
}

static bool review(struct placeholder *placeholder, void *next_review)
{
	struct view *view = placeholder->view;
	struct app *app = view->app;
	int64_t now = time_now(), end = end_of(placeholder), *next = next_review;
	if (now >= end) {
		/* An app that is slow to start still gets the keys back. */
		if (placeholder->run_has_ended)
			app->last_used = MAX(app->last_used, view->used);
		return true;
	}
	if (placeholder->run_has_ended && app->state == APP_RUNNING && hides_its_own_app(view))
		placeholder->present_until = 0;
	enum view_presence presence = now < placeholder->present_until            ? VIEW_PRESENT
		: !placeholder->run_has_ended && app_shows(app, view->home, NULL) ? VIEW_ABSENT
										  : VIEW_DORMANT;
	if (presence != view->presence)
		layout_changed();
	view->presence = presence;
	*next = MIN(*next, presence == VIEW_PRESENT ? MIN(end, placeholder->present_until) : end);
	return false;
}

void placeholders_update(void)
{
	int64_t next = INT64_MAX;
	sweep(review, &next);
	timer_set(&placeholders.timer, next == INT64_MAX ? 0 : next);
}

static bool follow_app(struct placeholder *placeholder, void *data)
{
	const struct app *app = placeholder->view->app;
	if (app == data && app->state != APP_RUNNING && !placeholder->run_has_ended) {
		placeholder->run_has_ended = true;
		/* It does not come back over what someone has begun to use. */
		if (focus_last_use() <= placeholder->present_until)
			placeholder->present_until = time_now() + PATIENCE;
	}
	return !app_may_show_again(app);
}

static void on_app_changed(struct wl_listener *listener, void *app)
{
	sweep(follow_app, app);
	layout_changed();
}

static void on_timer(void *data)
{
	layout_changed();
}

void placeholders_init(void)
{
	placeholders = (__typeof__(placeholders)){ EMPTY_LIST(placeholders.list), { on_timer },
		{ .notify = on_app_changed } };
	wl_signal_add(&app_changed, &placeholders.app_changed);
}

void placeholders_finish(void)
{
	wl_list_remove(&placeholders.app_changed.link);
}
