#include "compositor/shell/windows.h"
#include "compositor/shell/snapshot.h"
#include "compositor/shell/wall.h"
#include "compositor/shell/window.h"
#include "compositor/supervisor/identity.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The app id alone names the main window. */
static void name_layer(struct window *window)
{
	const struct toplevel *toplevel = window->toplevel;
	char name[sizeof toplevel->app_id + sizeof " dialog"];
	snprintf(name, sizeof name, "%s%s",
		toplevel->app_id[0]          ? toplevel->app_id
			: toplevel->title[0] ? toplevel->title
					     : "window",
		toplevel->parent && strcmp(toplevel->parent->app_id, toplevel->app_id) == 0 ? " dialog" : "");
	layer_set_name(&window->outer, name);
}

static void move_to_slot(struct view *view, struct slot *slot, bool brings_state)
{
	if (!slot || slot == view->slot)
		return;
	if (brings_state && view->is_shown && !view->is_new)
		slot_inherit(slot, view->slot);
	view_set_slot(view, slot);
}

static struct slot *slot_of(struct client *client, const struct toplevel *toplevel)
{
	return slot_for(client, VIEW_WINDOW, toplevel->app_id, screen_of_output(toplevel->output));
}

/* Only its own new app id or display moves a window, so a dialog that is left alone stays in its slot. */
static void read_window(struct window *window)
{
	struct view *view = &window->view;
	const struct toplevel *toplevel = window->toplevel;
	bool is_dialog = toplevel->parent;
	bool has_moved = strcmp(window->app_id, toplevel->app_id) != 0 || window->output != toplevel->output;
	/* A title names it only as it was at first, since titles keep changing. */
	if (toplevel->app_id[0] || is_dialog != view->wish.is_part || !window->outer.name[0])
		name_layer(window);
	view->wish.is_part = is_dialog;
	view->parent = NULL;
	window->geometry = xdg_surface_geometry(toplevel->xdg);
	view_note_size(
		view, box_at(0, 0, toplevel->sent.width, toplevel->sent.height), box_size(window->geometry));
	if (!has_moved || !toplevel->xdg->handshake.begun)
		return;
	memcpy(window->app_id, toplevel->app_id, sizeof window->app_id);
	window->output = toplevel->output;
	if (!is_dialog)
		move_to_slot(view, slot_of(view->client, toplevel), true);
}

static void read_dialog(struct window *window)
{
	const struct toplevel *head = window->toplevel->parent;
	while (head->parent)
		head = head->parent;
	struct view *view = &window->view, *eldest = head->window, *parent = window->toplevel->parent->window;
	view->parent = parent && parent->is_shown ? parent : NULL;
	if (eldest || strcmp(view->slot->name, head->app_id) != 0 ||
		view->slot->asked != screen_of_output(head->output))
		move_to_slot(view, eldest ? eldest->slot : slot_of(view->client, head), false);
}

/* Each that moves comes up again, in case its parent has to move too. */
static void put_dialogs_after_parents(void)
{
	struct view *view, *next;
	wl_list_for_each_safe (view, next, &views[VIEW_WINDOW], link)
		if (view->parent && view->parent->age > view->age)
			view_renew(view);
}

void windows_read(void)
{
	struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		if (view->client)
			read_window(window_of(view));
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		if (view->client && view->wish.is_part)
			read_dialog(window_of(view));
	put_dialogs_after_parents();
}

bool windows_lift_dialogs(const struct slot *slot)
{
	bool has_any = false;
	struct view *view;
	wl_list_for_each_reverse (view, &views[VIEW_WINDOW], link) {
		if (view->slot != slot || !view->is_shown)
			continue;
		if (!view->wish.is_part)
			break;
		view->is_lifted = has_any = true;
		view_place(view);
	}
	return has_any;
}

void window_raise(struct view *view)
{
	if (view->parent)
		window_raise(view->parent);
	view_renew(view);
	put_dialogs_after_parents();
}

void window_ask_to_close(struct view *view, uint32_t x_window)
{
	window_of(view)->is_asked_to_close = x11_of(view->client) && x11_of(view->client)->window_count == 1;
	if (x11_of(view->client))
		x11_ask_to_close(x11_of(view->client), x_window);
	else
		toplevel_ask_to_close(window_of(view)->toplevel);
}

void windows_leaving(struct toplevel *toplevel)
{
	if (toplevel->window)
		snapshot_replace(toplevel->window, PARTING_CLOSED);
}

/* mpv takes no notice of the first size that it is given, and then of none that is the same again. */
static void repeat_size_if_ignored(struct toplevel *toplevel)
{
	struct toplevel_configuration other = toplevel->sent;
	struct box geometry = xdg_surface_geometry(toplevel->xdg);
	if (other.width <= 1 || (box_width(geometry) == other.width && box_height(geometry) == other.height))
		return;
	other.width--;
	toplevel_configure(toplevel, other);
}

static struct window *create(struct toplevel *toplevel)
{
	struct surface *surface = toplevel->xdg->host.surface;
	/* Xwayland's own app id says nothing of the app. */
	if (x11_of(surface->client))
		toplevel->app_id[0] = '\0';
	struct slot *slot = slot_of(surface->client, toplevel);
	struct window *window = slot ? calloc(1, sizeof *window) : NULL;
	if (!window)
		return NULL;
	wl_list_init(&window->listings);
	layer_init(&window->outer, "");
	layer_init(&window->inner, "");
	view_init(&window->view, slot, &window->outer, surface->client);
	menus_init(&window->menus, &toplevel->xdg->host, &window->view);
	window->view.surface = surface;
	window->view.handshake = &toplevel->xdg->handshake;
	window->view.wish.keys = VIEW_TAKES_KEYS;
	window->toplevel = toplevel;
	memcpy(window->app_id, toplevel->app_id, sizeof window->app_id);
	window->output = toplevel->output;
	return window;
}

/* An X server's screen stands for the active X window within, and shows only while there is one. */
static void follow_x_window(struct window *window, const struct x11 *x11)
{
	struct toplevel *toplevel = window->toplevel;
	inhibitor_set(&window->film, x11->plays_film ? window->view.surface : NULL);
	if (!x11->window_count) {
		/* An X window goes in the same way when its app crashes. */
		snapshot_replace(&window->view, window->is_asked_to_close ? PARTING_CLOSED : PARTING_LOST);
		window->is_asked_to_close = false;
		return;
	}
	memcpy(toplevel->app_id, x11->windows[0].name, sizeof toplevel->app_id);
	memcpy(toplevel->title, x11->windows[0].title, sizeof toplevel->title);
	if (toplevel->xdg->host.mapped && !window->view.is_shown)
		view_show(&window->view);
	layout_changed();
}

static void on_x11_changed(struct wl_listener *listener, void *x11)
{
	struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link) {
		if (view->client && x11_of(view->client) == x11) {
			follow_x_window(window_of(view), x11);
			return;
		}
	}
}

/* Its screen has a size before it has a window, and a later change is slow. */
static void on_x11_connected(struct wl_listener *listener, void *client)
{
	const struct slot *slot = slot_for(client, VIEW_WINDOW, "", screens);
	struct box place = slot ? rule_place(slot->rule, slot->home, slot->home->usable) : (struct box){ 0 };
	window_size_x_screen(client, place);
}

static struct wl_listener x11_listener = { .notify = on_x11_changed },
			  connection_listener = { .notify = on_x11_connected };

void windows_init(void)
{
	wl_signal_add(&x11_changed, &x11_listener);
	wl_signal_add(&x11_connected, &connection_listener);
}

void windows_finish(void)
{
	wl_list_remove(&x11_listener.link);
	wl_list_remove(&connection_listener.link);
}

void windows_begun(struct toplevel *toplevel)
{
	if (!toplevel->window && !(toplevel->window = create(toplevel))) {
		client_no_memory(wl_resource_get_client(toplevel->resource));
		return;
	}
	struct window *window = toplevel->window;
	static int64_t showings;
	window->showing = showings = MAX(showings + 1, time_now());
	const struct x11 *x11 = x11_of(window->view.client);
	if (x11) {
		follow_x_window(window, x11);
	} else if (toplevel->xdg->host.mapped) {
		repeat_size_if_ignored(toplevel);
		/* Some clients, such as WLCS's, await one after their first buffer, though nothing has
		 * changed. */
		toplevel->owes_configure = true;
		view_show(&window->view);
	}
	layout_changed();
}

void windows_closed(struct toplevel *toplevel)
{
	struct window *window = toplevel->window;
	if (!window)
		return;
	toplevel->window = NULL;
	wl_list_remove(&window->listings);
	inhibitor_set(&window->film, NULL);
	timer_set(&window->catching_up, 0);
	wall_finish(&window->view);
	menus_finish(&window->menus);
	view_finish(&window->view);
	layer_finish(&window->inner);
	layer_finish(&window->outer);
	free(window);
}
