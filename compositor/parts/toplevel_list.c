/* ext-foreign-toplevel-list and wlr-foreign-toplevel-management, on the admin socket: the windows, for a
 * launcher. The second also raises, hides and closes them. Each X window counts as one. */
#include "compositor/part.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/names.h"
#include "compositor/shell/shell.h"
#include "compositor/shell/window.h"
#include "ext-foreign-toplevel-list-v1-server.h"
#include "wlr-foreign-toplevel-management-unstable-v1-server.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct list_of_windows {
	struct wl_resource *resource;
	struct wl_list link, listings;
	bool is_ext, is_stopped;
};

/* What one list has been told of one window. */
struct listing {
	struct list_of_windows *list;
	struct wl_resource *handle; /* whose data it is; NULL once the client has let that go */
	struct wl_list link, window_link;
	struct layer_watch layer;
	uint32_t x_window;
	int64_t showing; /* the window's, when it was listed */
	bool is_current;
	struct facts {
		char app_id[128], title[128];
		uint32_t states, outputs; /* bits */
		uint32_t parent;          /* the id of that one's handle, or 0 */
	} told;
};

static struct wl_list lists = EMPTY_LIST(lists);

/* NULL unless that still shows. */
static struct view *view_for(const struct listing *listing)
{
	struct view *view = listing && listing->layer.layer ? listing->layer.layer->tag : NULL;
	return view && view->is_shown && window_of(view)->showing == listing->showing ? view : NULL;
}

static struct listing *find(const struct list_of_windows *list, struct view *view, uint32_t x_window)
{
	struct listing *listing;
	wl_list_for_each (listing, &window_of(view)->listings, window_link)
		if (listing->list == list && listing->x_window == x_window && view_for(listing))
			return listing;
	return NULL;
}

static void destroy_listing(struct listing *listing)
{
	if (listing->handle)
		wl_resource_set_user_data(listing->handle, NULL);
	layer_watch_set(&listing->layer, NULL);
	wl_list_remove(&listing->link);
	wl_list_remove(&listing->window_link);
	free(listing);
}

static void on_handle_destroyed(struct wl_resource *handle)
{
	struct listing *listing = object_of(handle);
	if (listing)
		listing->handle = NULL;
}

/* The window of a request, or NULL if that has gone. */
static struct view *meant_by(struct wl_resource *handle)
{
	shell_settle();
	return view_for(object_of(handle));
}

/* To minimise is to hide, as `laminactl layer --hide` does. */
static void hide(struct view *view, bool hidden)
{
	if (view && view_is_displayed(view) == hidden) {
		view_override(
			view, &(struct layer_change){ .fields = LAYER_HIDDEN, .placement.hidden = hidden });
		layout_changed();
	}
}

static void activate(struct wl_client *client, struct wl_resource *handle, struct wl_resource *seat)
{
	struct view *view = meant_by(handle);
	hide(view, false);
	if (view)
		shell_raise(view, ((struct listing *)object_of(handle))->x_window);
}

static void ask_to_close(struct wl_client *client, struct wl_resource *handle)
{
	struct view *view = meant_by(handle);
	if (view)
		shell_ask_to_close(view, ((struct listing *)object_of(handle))->x_window);
}

static void set_minimized(struct wl_client *client, struct wl_resource *handle)
{
	hide(meant_by(handle), true);
}

static void unset_minimized(struct wl_client *client, struct wl_resource *handle)
{
	activate(client, handle, NULL);
}

/* It counts as the app's own wish, so the rule has the last word. */
static void request_state(struct wl_resource *handle, enum toplevel_state state, bool wanted)
{
	struct view *view = meant_by(handle);
	if (wanted)
		hide(view, false);
	if (view)
		toplevel_request_state(window_of(view)->toplevel, state, wanted);
}

static void set_maximized(struct wl_client *client, struct wl_resource *handle)
{
	request_state(handle, TOPLEVEL_MAXIMIZED, true);
}

static void unset_maximized(struct wl_client *client, struct wl_resource *handle)
{
	request_state(handle, TOPLEVEL_MAXIMIZED, false);
}

static void set_fullscreen(struct wl_client *client, struct wl_resource *handle, struct wl_resource *output)
{
	request_state(handle, TOPLEVEL_FULLSCREEN, true);
}

static void unset_fullscreen(struct wl_client *client, struct wl_resource *handle)
{
	request_state(handle, TOPLEVEL_FULLSCREEN, false);
}

/* Nothing shrinks into a launcher's button. */
static void set_rectangle(struct wl_client *client, struct wl_resource *handle, struct wl_resource *surface,
	int32_t x, int32_t y, int32_t width, int32_t height)
{
}

static struct listing *announce(struct list_of_windows *list, struct view *view, uint32_t x_window)
{
	static const struct ext_foreign_toplevel_handle_v1_interface ext = { .destroy = request_destroy };
	static const struct zwlr_foreign_toplevel_handle_v1_interface wlr = { set_maximized, unset_maximized,
		set_minimized, unset_minimized, activate, ask_to_close, set_rectangle, request_destroy,
		set_fullscreen, unset_fullscreen };
	struct listing *listing = calloc(1, sizeof *listing);
	if (!listing) {
		client_no_memory(wl_resource_get_client(list->resource));
		return NULL;
	}
	*listing = (struct listing){ list,
		resource_create(list->resource,
			list->is_ext ? &ext_foreign_toplevel_handle_v1_interface
				     : &zwlr_foreign_toplevel_handle_v1_interface,
			0, list->is_ext ? (const void *)&ext : &wlr, listing, on_handle_destroyed),
		.x_window = x_window, .showing = window_of(view)->showing };
	wl_list_insert(list->listings.prev, &listing->link);
	wl_list_insert(&window_of(view)->listings, &listing->window_link);
	layer_watch_set(&listing->layer, view->layer);
	if (listing->handle && list->is_ext) {
		char identifier[32];
		snprintf(identifier, sizeof identifier, "%" PRIx64 "-%" PRIx32, (uint64_t)listing->showing,
			x_window);
		ext_foreign_toplevel_list_v1_send_toplevel(list->resource, listing->handle);
		ext_foreign_toplevel_handle_v1_send_identifier(listing->handle, identifier);
	} else if (listing->handle) {
		zwlr_foreign_toplevel_manager_v1_send_toplevel(list->resource, listing->handle);
	}
	return listing;
}

static struct facts facts_of(
	const struct list_of_windows *list, struct view *view, const struct label *label, bool is_top)
{
	struct facts facts = { "" };
	snprintf(facts.app_id, sizeof facts.app_id, "%s", label->app_id);
	snprintf(facts.title, sizeof facts.title, "%s", label->title);
	if (list->is_ext)
		return facts;
	unsigned states = window_of(view)->toplevel->sent.states;
	facts.states =
		(states & TOPLEVEL_MAXIMIZED ? 1U << ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_MAXIMIZED : 0) |
		(states & TOPLEVEL_FULLSCREEN ? 1U << ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_FULLSCREEN : 0) |
		(view_is_displayed(view) ? 0 : 1U << ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_MINIMIZED) |
		(is_top && focus_view() == view ? 1U << ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_ACTIVATED : 0);
	if (wl_resource_get_version(list->resource) <
		ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_FULLSCREEN_SINCE_VERSION)
		facts.states &= ~(1U << ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_FULLSCREEN);
	/* A launcher may bind the outputs later than the list. */
	struct wl_resource *output;
	wl_resource_for_each (output, &client_of(list->resource)->resources[CLIENT_OUTPUTS])
		facts.outputs |= view->surface->tree.outputs & ((struct output *)object_of(output))->bit;
	const struct listing *parent =
		view->parent && window_of(view->parent) ? find(list, view->parent, 0) : NULL;
	facts.parent = parent && parent->handle ? wl_resource_get_id(parent->handle) : 0;
	return facts;
}

static void tell_wlr(struct wl_resource *handle, const struct facts *facts, const struct facts *told)
{
	zwlr_foreign_toplevel_handle_v1_send_title(handle, facts->title);
	zwlr_foreign_toplevel_handle_v1_send_app_id(handle, facts->app_id);
	struct wl_resource *output;
	wl_resource_for_each (output, &client_of(handle)->resources[CLIENT_OUTPUTS]) {
		uint32_t bit = ((struct output *)object_of(output))->bit;
		if ((facts->outputs ^ told->outputs) & bit)
			(facts->outputs & bit
					? zwlr_foreign_toplevel_handle_v1_send_output_enter
					: zwlr_foreign_toplevel_handle_v1_send_output_leave)(handle, output);
	}
	uint32_t states[ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_STATE_FULLSCREEN + 1];
	size_t count = 0;
	for (uint32_t state = 0; state < LENGTH(states); state++)
		if (facts->states >> state & 1)
			states[count++] = state;
	zwlr_foreign_toplevel_handle_v1_send_state(
		handle, &(struct wl_array){ .size = count * sizeof states[0], .data = states });
	if (facts->parent != told->parent &&
		wl_resource_get_version(handle) >= ZWLR_FOREIGN_TOPLEVEL_HANDLE_V1_PARENT_SINCE_VERSION)
		zwlr_foreign_toplevel_handle_v1_send_parent(handle,
			facts->parent ? wl_client_get_object(wl_resource_get_client(handle), facts->parent)
				      : NULL);
	zwlr_foreign_toplevel_handle_v1_send_done(handle);
}

static void tell_ext(struct wl_resource *handle, const struct facts *facts)
{
	ext_foreign_toplevel_handle_v1_send_title(handle, facts->title);
	ext_foreign_toplevel_handle_v1_send_app_id(handle, facts->app_id);
	ext_foreign_toplevel_handle_v1_send_done(handle);
}

static void review_window(
	struct list_of_windows *list, struct view *view, const struct label *label, bool is_top)
{
	struct listing *listing = find(list, view, label->x_window);
	bool is_new = !listing, has_room = outbox_has_room_for_others(client_of(list->resource));
	if (is_new && (list->is_stopped || !has_room || !(listing = announce(list, view, label->x_window))))
		return;
	listing->is_current = true;
	struct facts facts = facts_of(list, view, label, is_top);
	if (!listing->handle || !has_room || (!is_new && memcmp(&facts, &listing->told, sizeof facts) == 0))
		return;
	if (list->is_ext)
		tell_ext(listing->handle, &facts);
	else
		tell_wlr(listing->handle, &facts, &listing->told);
	listing->told = facts;
}

static void review(struct list_of_windows *list)
{
	struct view *view;
	struct label label;
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		for (int i = 0; view->client && view->is_shown && !view->is_keyboard &&
			names_get_label(view->layer, i, &label);
			i++)
			review_window(list, view, &label, i == 0);
	struct listing *listing, *next;
	wl_list_for_each_safe (listing, next, &list->listings, link) {
		if (listing->is_current) {
			listing->is_current = false;
			continue;
		}
		if (listing->handle)
			(list->is_ext ? ext_foreign_toplevel_handle_v1_send_closed
				      : zwlr_foreign_toplevel_handle_v1_send_closed)(listing->handle);
		destroy_listing(listing);
	}
}

/* One that is behind hears only how things stand once it has caught up, so no app can flood it. */
static void update(void)
{
	struct list_of_windows *list;
	wl_list_for_each (list, &lists, link)
		if (!changes.layout && client_of(list->resource) && !client_of(list->resource)->outbox.queue)
			review(list);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct list_of_windows *list = object_of(resource);
	struct listing *listing, *next;
	wl_list_for_each_safe (listing, next, &list->listings, link)
		destroy_listing(listing);
	wl_list_remove(&list->link);
	free(list);
}

static void stop_ext(struct wl_client *client, struct wl_resource *resource)
{
	struct list_of_windows *list = object_of(resource);
	if (!list->is_stopped)
		ext_foreign_toplevel_list_v1_send_finished(resource);
	list->is_stopped = true;
}

static void stop_wlr(struct wl_client *client, struct wl_resource *resource)
{
	zwlr_foreign_toplevel_manager_v1_send_finished(resource);
	wl_resource_destroy(resource);
}

static void on_bound(struct wl_resource *resource)
{
	shell_settle();
	struct list_of_windows *list = object_attach(resource, sizeof *list, on_destroyed);
	if (!list)
		return;
	list->resource = resource;
	list->is_ext =
		strcmp(wl_resource_get_class(resource), ext_foreign_toplevel_list_v1_interface.name) == 0;
	wl_list_init(&list->listings);
	wl_list_insert(&lists, &list->link);
	review(list);
}

static bool start(struct wl_display *display)
{
	static const struct ext_foreign_toplevel_list_v1_interface ext = { .stop = stop_ext,
		.destroy = request_destroy };
	static const struct zwlr_foreign_toplevel_manager_v1_interface wlr = { .stop = stop_wlr };
	static const struct global globals[] = { { &ext_foreign_toplevel_list_v1_interface, 1, &ext, true,
							 on_bound },
		{ &zwlr_foreign_toplevel_manager_v1_interface, 3, &wlr, true, on_bound } };
	return global_create(display, &globals[0]) && global_create(display, &globals[1]);
}

const struct part toplevel_list_part = { .start = start, .settled = update, .update = update };
