#include "compositor/shell/snapshot.h"
#include "compositor/config/config.h"
#include "compositor/display/readback.h"
#include "compositor/shell/wall.h"

#include <stdlib.h>

/* A connection closes a moment before the end of its process is known. */
#define DYING_TIME (250 * MILLISECOND)

/* For each app. Past the second, a layer stays empty. */
enum { MAX_COPIED_LAYERS = 256, MAX_COPIED_BYTES = 128 << 20 };

struct copy {
	struct layer layer;
	pixman_region32_t input;
	struct gralloc_buffer *scanned; /* an unmapped buffer cannot be copied at once, so it is kept */
	struct copy *next;
};

struct snapshot {
	struct view view;
	struct wl_list link;
	struct copy *copies;
	uint64_t bytes;
	bool has_own_pixels;
	int64_t ends, holds_until;
	struct box bounds, place; /* on the screen; and of its rule, at the time */
};

struct wl_signal snapshot_leaving = EMPTY_SIGNAL(snapshot_leaving),
		 snapshots_wiped = EMPTY_SIGNAL(snapshots_wiped);

static struct wl_list snapshots = EMPTY_LIST(snapshots);

/* Menus, and what lies within it of other clients, are left out. */
static struct layer *copy_tree(struct snapshot *snapshot, struct layer *from, const struct view *living)
{
	const struct view *view = from->tag;
	struct owner *owner = living->slot->owner;
	bool is_own = !view || (view->layer == from && view->whole == living);
	struct copy *copy = is_own && owner->copied_layers < MAX_COPIED_LAYERS ? malloc(sizeof *copy) : NULL;
	if (!copy)
		return NULL;
	owner->copied_layers++;
	owner->budget.process = (int)living->client->pid;
	copy->next = snapshot->copies;
	snapshot->copies = copy;
	snapshot->bounds = box_union(snapshot->bounds, map_box(layer_to_root(from), layer_extent(from)));
	struct layer *layer = &copy->layer, *child;
	layer_init(layer, from->buffer ? "last picture" : "");
	struct gralloc_buffer *picture = readback_picture(from);
	layer_set_buffer(layer, picture ? picture : from->buffer);
	copy->scanned = gralloc_is_unmapped(layer->buffer) ? gralloc_begin_scan(layer->buffer) : NULL;
	layer_set_z(layer, from->z);
	layer->content = from->content;
	layer->placement = from->placement;
	layer->budget = &owner->budget;
	pixman_region32_init(&copy->input);
	if (from->input && pixman_region32_copy(&copy->input, from->input))
		layer->input = &copy->input;
	list_for_each (child, layer_sorted_children(from), link) {
		struct layer *child_copy = copy_tree(snapshot, child, living);
		if (child_copy)
			layer_set_parent(child_copy, layer);
	}
	return layer;
}

static struct box place_of(const struct slot *slot)
{
	return rule_place(slot->rule, slot->home, layer_extent(&slot->home->root));
}

static struct snapshot *take(struct view *living, enum parting parting)
{
	struct snapshot *snapshot = calloc(1, sizeof *snapshot);
	struct layer *layer = snapshot ? copy_tree(snapshot, living->layer, living) : NULL;
	if (!layer) {
		free(snapshot);
		return NULL;
	}
	struct view *view = &snapshot->view;
	view_init(view, living->slot, layer, NULL);
	wl_list_remove(&view->link);
	wl_list_insert(&living->link, &view->link);
	view->wish = living->wish;
	view->dialog_override = living->dialog_override;
	view->age = living->age;
	view->is_shown = view->is_back = true;
	const struct app *app = view->slot->owner->app;
	view->has_crashed = app->state == APP_ENDING ? !app->is_replaced : parting == PARTING_LOST;
	if (view->kind == VIEW_LAYER && tree_has_picture(layer))
		view->wish.keys = VIEW_TAKES_KEYS_ONCE_TOUCHED;
	bool has_slid = view->slot->has_slid && view->kind == VIEW_WINDOW && !box_empty(view->wish.limit);
	snapshot->place = has_slid ? view->wish.limit : place_of(view->slot);
	snapshot->ends = time_now() + SNAPSHOT_TIME;
	snapshot->holds_until = parting == PARTING_ENDED ? snapshot->ends
		: parting == PARTING_LOST                ? time_now() + DYING_TIME
							 : 0;
	wl_list_insert(&snapshots, &snapshot->link);
	return snapshot;
}

void snapshot_place(struct view *view)
{
	struct snapshot *snapshot = container_of(view, struct snapshot, view);
	struct layer_placement *placement = &view->wish.change.placement;
	struct box place = place_of(view->slot);
	if (view->kind != VIEW_LAYER && !box_equal(place, snapshot->place)) {
		placement->x = coordinate_clamp((int64_t)placement->x + place.x1 - snapshot->place.x1);
		placement->y = coordinate_clamp((int64_t)placement->y + place.y1 - snapshot->place.y1);
		view->wish.limit = snapshot->place = place;
	}
	view->home = view_find_home(view);
	view_place(view);
}

static void destroy(struct snapshot *snapshot)
{
	struct owner *owner = snapshot->view.slot->owner;
	wall_finish(&snapshot->view);
	view_finish(&snapshot->view);
	for (struct copy *copy; (copy = snapshot->copies); free(copy)) {
		snapshot->copies = copy->next;
		layer_finish(&copy->layer);
		gralloc_end_scan(copy->scanned);
		pixman_region32_fini(&copy->input);
		owner->copied_layers--;
	}
	owner->copied_bytes -= snapshot->bytes;
	wl_list_remove(&snapshot->link);
	free(snapshot);
}

/* The app may draw into its buffers again, and its next run may need all that its camera has. */
static void copy_pixels(struct snapshot *snapshot)
{
	struct owner *owner = snapshot->view.slot->owner;
	for (struct copy *copy = snapshot->copies; copy; copy = copy->next) {
		struct gralloc_buffer *buffer = copy->layer.buffer;
		if (gralloc_is_unmapped(buffer))
			continue;
		uint64_t size = buffer ? gralloc_layout_size(&buffer->layout) : 0;
		buffer = buffer && owner->copied_bytes + size <= MAX_COPIED_BYTES ? gralloc_copy(buffer)
										  : NULL;
		snapshot->bytes += buffer ? size : 0;
		owner->copied_bytes += buffer ? size : 0;
		layer_set_buffer(&copy->layer, buffer);
		gralloc_unref(buffer);
	}
	snapshot->has_own_pixels = true;
}

static bool has_exit_transition(const struct app *app)
{
	return app && app->settings.exit_transition.time && !loop_is_quitting();
}

static void dismiss(struct snapshot *snapshot)
{
	if (has_exit_transition(snapshot->view.slot->owner->app)) {
		if (!snapshot->has_own_pixels)
			copy_pixels(snapshot);
		snapshot_place(&snapshot->view);
		wl_signal_emit(&snapshot_leaving, &snapshot->view);
	}
	destroy(snapshot);
}

void snapshot_replace(struct view *view, enum parting parting)
{
	struct slot *slot = view->slot;
	const struct app *app = slot->owner->app;
	bool is_layer = view->kind == VIEW_LAYER;
	bool has_shown = is_layer ? slot->is_shown && !view->wish.is_part : view->is_shown && !view->is_new;
	bool has_picture = has_shown && app && screen_holding(view->layer),
	     stays = has_picture && app_may_show_again(app);
	/* One that will not stay in its place goes at once. */
	struct snapshot *going =
		has_picture && has_exit_transition(app) && (!stays || parting == PARTING_CLOSED)
		? take(view, parting)
		: NULL;
	if (going)
		dismiss(going);
	if (stays)
		take(view, parting);
	/* A layer has its position from its start. */
	if (has_shown || is_layer)
		slot_vacate(slot, parting != PARTING_CLOSED);
	slot->is_shown &= !is_layer;
	view->is_shown = view->is_new = false;
	layout_changed();
}

void snapshots_update(void)
{
	static struct lamina_hal_timer timer = { layout_expired };
	int64_t next = INT64_MAX, now = wl_list_empty(&snapshots) ? 0 : time_now();
	struct snapshot *snapshot, *following;
	wl_list_for_each_safe (snapshot, following, &snapshots, link) {
		struct view *view = &snapshot->view;
		const struct census *census = &view->slot->owner->census;
		uint32_t shows_on = census->windows_on | (view->kind == VIEW_BAR ? census->bars_on : 0);
		view->only_fills_gap = now >= snapshot->holds_until;
		/* Beside the app's other views, it would pass for a living one. */
		if (now >= snapshot->ends || view->slot->is_shown ||
			(view->only_fills_gap && shows_on & view->slot->home->output.bit)) {
			dismiss(snapshot);
			continue;
		}
		if (!snapshot->has_own_pixels)
			copy_pixels(snapshot);
		next = MIN(next, view->only_fills_gap ? snapshot->ends : snapshot->holds_until);
	}
	timer_set(&timer, next == INT64_MAX ? 0 : next);
}

/* A window's may lie over its app's background. */
static bool hides_its_own_app(const struct snapshot *snapshot)
{
	const struct census *census = &snapshot->view.slot->owner->census;
	if (!census->windows_on && !census->bars_on)
		return false;
	const struct view *view;
	for_each_view (view)
		if (view->slot->owner == snapshot->view.slot->owner && view_has_appeared(view) &&
			(view->kind != VIEW_BAR || snapshot->view.kind == VIEW_BAR) &&
			layer_is_above(snapshot->view.layer, view->layer) &&
			!box_empty(box_intersect(view_box(view), snapshot->bounds)))
			return true;
	return false;
}

void snapshots_yield(void)
{
	struct snapshot *snapshot, *next;
	wl_list_for_each_safe (snapshot, next, &snapshots, link)
		if (hides_its_own_app(snapshot))
			dismiss(snapshot);
}

void snapshots_follow_app(const struct app *app)
{
	/* An app that exits with 0 has closed what it showed. */
	enum parting parting = app->has_exited && app->last_exit.status == 0 && !app->fault[0]
		? PARTING_CLOSED
		: PARTING_ENDED;
	struct view *view;
	for_each_view (view)
		if (view->slot->owner->app == app && view_is_ending(view))
			snapshot_replace(view, parting);
	struct snapshot *snapshot, *next;
	wl_list_for_each_safe (snapshot, next, &snapshots, link) {
		if (snapshot->view.slot->owner->app != app)
			continue;
		bool is_undecided =
			time_now() < snapshot->holds_until && snapshot->holds_until < snapshot->ends;
		if (!app_may_show_again(app))
			dismiss(snapshot);
		else if (is_undecided && app->state == APP_ENDING)
			snapshot->holds_until = parting == PARTING_ENDED ? snapshot->ends : 0;
	}
}

void snapshots_wipe(const struct app *app)
{
	struct snapshot *snapshot;
	wl_list_for_each (snapshot, &snapshots, link) {
		const struct view *view = &snapshot->view;
		for (struct copy *copy = snapshot->copies; copy && view->slot->owner->app == app;
			copy = copy->next) {
			if (copy->layer.buffer || copy->layer.content.color)
				copy->layer.content.color =
					0xff000000 | config_display(view->home->name)->background;
			layer_set_buffer(&copy->layer, NULL);
		}
	}
	wl_signal_emit(&snapshots_wiped, (void *)app);
	layout_changed();
}
