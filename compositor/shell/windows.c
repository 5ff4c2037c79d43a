#include "compositor/shell/windows.h"
#include "compositor/config/config.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/placeholder.h"
#include "compositor/shell/wall.h"
#include "compositor/supervisor/apps.h"
#include "hal/base/log.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Of the windows that are newer than a dialog's parent; else the time would grow as the square. */
enum { MAX_SEARCHED_FOR_TWIN = 64 };

#define for_each_window(window) wl_list_for_each (window, &views[VIEW_WINDOW], view.link)

static const struct app_settings *find_rule(const struct view *view)
{
	const char *started_as = app_section(view->app);
	for (const struct section *section = NULL; (section = config_next(SECTION_APP, section));) {
		const struct app_settings *rule = &section->values.app;
		if (fnmatch(rule->app_id ? rule->app_id : section->name, view->name, FNM_CASEFOLD) != 0 &&
			(rule->app_id || !started_as || strcmp(started_as, section->name) != 0))
			continue;
		if (!screen_named(rule->display))
			log_warning("there is no display %s for '%s', so it goes on the first", rule->display,
				view->name);
		return rule;
	}
	return config_app(NULL);
}

void windows_forget_rules(void)
{
	struct window *window;
	for_each_window (window)
		window->view.rule = NULL;
}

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

/* One that lies in just the same place, as a window of the same program. */
static bool is_twin(const struct window *window, const struct window *other)
{
	const struct toplevel *a = window->toplevel, *b = other->toplevel;
	return window->view.client == other->view.client && window->view.is_shown && !a->parent &&
		!window->view.override.fields && screen_of_output(a->output) == screen_of_output(b->output) &&
		a->app_id[0] && strcmp(a->app_id, b->app_id) == 0;
}

/* A modal dialog blocks all windows of its program. So if a twin lay over its parent when it appeared, that
 * stands in for the parent. `head` is its eldest ancestor. */
static struct window *stand_in_for(struct window *parent, struct window *head, const struct window *dialog)
{
	if (!head || !is_twin(head, head))
		return parent;
	struct window *top = head;
	struct wl_list *link = head->view.link.next;
	for (int i = 0; i < MAX_SEARCHED_FOR_TWIN && link != &views[VIEW_WINDOW]; i++, link = link->next) {
		struct window *window = container_of(link, struct window, view.link);
		if (is_twin(window, head) && window->outer.own_age < dialog->outer.own_age &&
			window->outer.age > top->outer.age)
			top = window;
	}
	return top != head && (parent == head || top->outer.own_age > parent->outer.own_age) ? top : parent;
}

static void read_wishes(struct window *window)
{
	struct view *view = &window->view;
	const struct toplevel *toplevel = window->toplevel, *head = toplevel;
	for (int depth = 0; head->parent && depth < MAX_TREE_DEPTH; depth++)
		head = head->parent;
	struct window *parent = toplevel->parent ? toplevel->parent->window : NULL;
	view->parent =
		parent && parent->view.is_shown ? &stand_in_for(parent, head->window, window)->view : NULL;
	bool is_dialog = toplevel->parent, is_renamed = strcmp(view->name, head->app_id) != 0;
	/* A title names it only as it was at first, since titles keep changing. */
	if (toplevel->app_id[0] || is_dialog != view->is_dialog || !window->view.rule)
		name_layer(window);
	/* A dialog that is left alone stays just above where its parent was. */
	if (view->is_part && !view->parent)
		layer_set_age(view->layer, view->layer->age + 1);
	view->is_dialog = is_dialog;
	view->is_part = view->parent;
	if (is_renamed) {
		memcpy(view->name, head->app_id, sizeof view->name);
		window->view.rule = NULL;
	}
	window->wishes = (struct window_wishes){ xdg_surface_geometry(toplevel->xdg),
		!box_empty(toplevel->xdg->geometry), toplevel->requested, head->output };
}

static void find_home(struct window *window)
{
	struct view *view = &window->view;
	if (!view->rule)
		view->rule = find_rule(view);
	struct screen *named = view->rule->display ? screen_named(view->rule->display) : NULL;
	view->home = named ? named->source : screen_of_output(window->wishes.output);
}

static void place(struct window *window, const struct window *parent, bool with_keyboards)
{
	struct view *view = &window->view;
	if (parent) {
		window->view.rule = parent->view.rule;
		struct screen *holder = screen_holding(parent->view.layer);
		view->home = holder ? holder : screens;
		view->presence = parent->view.presence;
	} else {
		find_home(window);
	}
	window_place(window, with_keyboards);
	wall_arrange(window);
	/* Each goes directly above the parent, and so beneath the newer ones. */
	struct window *dialog;
	wl_list_for_each_reverse (dialog, &window->dialogs, dialog_link)
		place(dialog, window, with_keyboards);
}

void windows_arrange(bool with_keyboards)
{
	struct window *window;
	for_each_window (window) {
		if (window->toplevel)
			read_wishes(window);
		link_remove(&window->dialog_link);
		if (window->view.parent)
			wl_list_insert(container_of(window->view.parent, struct window, view)->dialogs.prev,
				&window->dialog_link);
	}
	for_each_window (window)
		if (!window->view.parent)
			place(window, NULL, with_keyboards);
}

void windows_conclude(void)
{
	struct window *window;
	for_each_window (window) {
		if (!window->toplevel)
			continue;
		if (window->toplevel->xdg->handshake.begun)
			window_configure(window);
		menus_arrange(&window->menus);
		if (window->wall)
			wall_arrange(window);
	}
}

static bool is_shown_window(const struct view *view)
{
	return view && view->kind == VIEW_WINDOW && view->client && view->is_shown;
}

bool windows_raise(struct view *view)
{
	if (!is_shown_window(view))
		return false;
	while (view->parent)
		view = view->parent;
	view_raise(view);
	windows_arrange(false); /* it may now stand in for the parent of a dialog */
	/* Its topmost dialog may be modal, so that gets the keys. */
	struct window *window = container_of(view, struct window, view);
	for (struct wl_list *link = window->dialogs.prev; link != &window->dialogs;) {
		struct window *dialog = container_of(link, struct window, dialog_link);
		window = dialog->view.is_shown ? dialog : window;
		link = dialog->view.is_shown ? dialog->dialogs.prev : link->prev;
	}
	focus_use(&window->view);
	return true;
}

bool windows_ask_to_close(struct view *view, uint32_t x_window)
{
	if (!is_shown_window(view))
		return false;
	if (x11_of(view->client))
		x11_ask_to_close(x11_of(view->client), x_window);
	else
		toplevel_ask_to_close(container_of(view, struct window, view)->toplevel);
	return true;
}

static void init_layers(struct window *window, struct layer *picture)
{
	layer_init(&window->outer, "");
	layer_init(&window->inner, "");
	window->picture = picture;
	wl_list_init(&window->dialogs);
	wl_list_init(&window->dialog_link);
}

static void finish_layers(struct view *view)
{
	struct window *window = container_of(view, struct window, view), *dialog, *next;
	wl_list_for_each_safe (dialog, next, &window->dialogs, dialog_link) {
		dialog->view.parent = NULL;
		link_remove(&dialog->dialog_link);
	}
	wl_list_remove(&window->dialog_link);
	timer_set(&window->catching_up, 0);
	wall_finish(window);
	layer_finish(&window->inner);
	layer_finish(&window->outer);
}

static void attach_picture(struct window *window)
{
	layer_set_parent(&window->inner, &window->outer);
	layer_set_parent(window->picture, &window->inner);
}

/* Dialogs are kept only if the connection is lost: else they live on without their parent. */
static void leave_placeholder(struct window *living, struct window *parent, bool is_lost)
{
	struct view *view =
		placeholder_create(&living->view, living->picture, is_lost, sizeof *living, finish_layers);
	if (!view)
		return;
	struct window *window = container_of(view, struct window, view), *dialog;
	init_layers(window, view->layer);
	layer_set_z(window->picture, 0);
	attach_picture(window);
	window->picture->tag = NULL;
	view->layer = &window->outer;
	view->layer->tag = view;
	if (parent) {
		view->parent = &parent->view;
		wl_list_insert(parent->dialogs.prev, &window->dialog_link);
	}
	layer_put_above(view->layer, living->view.layer);
	window->wishes = living->wishes;
	wl_list_for_each (dialog, &living->dialogs, dialog_link)
		if (is_lost)
			leave_placeholder(dialog, window, true);
}

static void hide(struct window *window)
{
	window->view.is_shown = window->view.is_new = false;
	layer_set_parent(&window->inner, NULL);
	layout_changed();
}

void windows_client_closing(const struct client *client)
{
	struct window *window;
	for_each_window (window)
		if (window->view.client == client && !window->view.is_part)
			leave_placeholder(window, NULL, true);
	for_each_window (window)
		if (window->view.client == client)
			hide(window);
}

void windows_leaving(struct toplevel *toplevel)
{
	struct window *window = toplevel->window;
	if (!window)
		return;
	if (!window->view.is_part)
		leave_placeholder(window, NULL, false);
	hide(window);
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
	struct window *window = calloc(1, sizeof *window);
	if (!window)
		return NULL;
	struct surface *surface = toplevel->xdg->host.surface;
	init_layers(window, &surface->layer);
	view_init(&window->view, VIEW_WINDOW, &window->outer, surface->client);
	menus_init(&window->menus, &toplevel->xdg->host, &window->view);
	window->view.surface = surface;
	window->view.handshake = &toplevel->xdg->handshake;
	window->view.keys = VIEW_TAKES_KEYS;
	window->toplevel = toplevel;
	return window;
}

static void show(struct window *window)
{
	attach_picture(window);
	view_show(&window->view);
}

/* An X server's screen stands for the active X window within, and shows only while there is one. */
static void follow_x_window(struct window *window, const struct x11 *x11)
{
	struct toplevel *toplevel = window->toplevel;
	if (!x11->window_count) {
		windows_leaving(toplevel);
		return;
	}
	memcpy(toplevel->app_id, x11->windows[0].name, sizeof toplevel->app_id);
	memcpy(toplevel->title, x11->windows[0].title, sizeof toplevel->title);
	if (toplevel->xdg->host.mapped && !window->view.is_shown)
		show(window);
	layout_changed();
}

static void on_x11_changed(struct wl_listener *listener, void *x11)
{
	struct window *window;
	for_each_window (window) {
		if (window->toplevel && x11_of(window->view.client) == x11) {
			follow_x_window(window, x11);
			return;
		}
	}
}

/* Its screen has a size before it has a window, and a later change is slow. */
static void on_x11_connected(struct wl_listener *listener, void *data)
{
	struct client *client = data;
	struct window coming = { .view = { .client = client, .app = client->app } };
	find_home(&coming);
	window_size_x_screen(&coming);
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
	const struct x11 *x11 = x11_of(window->view.client);
	if (x11) {
		follow_x_window(window, x11);
	} else if (toplevel->xdg->host.mapped) {
		repeat_size_if_ignored(toplevel);
		/* Some clients, such as WLCS's, await one after their first buffer, though nothing has
		 * changed. */
		toplevel->owes_configure = true;
		show(window);
	}
	layout_changed();
}

void windows_closed(struct toplevel *toplevel)
{
	struct window *window = toplevel->window;
	if (!window)
		return;
	toplevel->window = NULL;
	menus_finish(&window->menus);
	view_finish(&window->view);
	finish_layers(&window->view);
	free(window);
}
