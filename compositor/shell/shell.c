#include "compositor/shell/shell.h"
#include "compositor/shell/bars.h"
#include "compositor/shell/client_layers.h"
#include "compositor/shell/emergency.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/notice.h"
#include "compositor/shell/snapshot.h"
#include "compositor/shell/typing.h"
#include "compositor/shell/visibility.h"
#include "compositor/shell/wall.h"
#include "compositor/shell/window.h"
#include "compositor/shell/windows.h"
#include "protocol/shell/activation.h"

struct wl_signal shell_placed = EMPTY_SIGNAL(shell_placed), shell_settled = EMPTY_SIGNAL(shell_settled);

static void place_each(enum view_kind kind, bool keyboards)
{
	struct view *view;
	wl_list_for_each (view, &views[kind], link) {
		if (view->is_keyboard != keyboards)
			continue;
		if (view->is_notice) {
			notice_place(view);
		} else if (!view->client) {
			snapshot_place(view);
		} else if (kind == VIEW_WINDOW) {
			window_place(view);
		} else {
			view->home = view_find_home(view->whole);
			view_place(view);
		}
		wall_arrange(view);
	}
}

static void place_all(bool with_keyboards)
{
	typing.is_counted = with_keyboards;
	bars_place();
	place_each(VIEW_WINDOW, true);
	place_each(VIEW_LAYER, true);
	typing_measure();
	place_each(VIEW_WINDOW, false);
	place_each(VIEW_LAYER, false);
}

static uint32_t outputs_of(struct layer *layer)
{
	const struct screen *screen = screen_holding(layer);
	const struct view *view = screen && screen_count > 1 ? view_of(layer, NULL) : NULL;
	return (screen ? screen->output.bit : 0) | (view ? view->whole->echoed_on : 0);
}

static void tell_clients(void)
{
	for (int kind = VIEW_WINDOW; kind <= VIEW_BAR; kind++) {
		struct view *view;
		wl_list_for_each (view, &views[kind], link) {
			if (!view->client)
				continue;
			if (view->handshake->begun)
				(kind == VIEW_BAR ? bar_configure : window_configure)(view);
			menus_arrange(view->menus);
			wall_arrange(view);
		}
	}
	menus_arrange_for_input_method();
	frames_update_outputs(outputs_of);
	fractional_scales_update();
	client_layers_conclude();
}

/* In the order of dependence. Dialogs and the keyboard follow the focus, so that is chosen without them. */
void shell_settle(void)
{
	if (!changes.layout)
		return;
	emergency_update();
	slots_begin_layout();
	windows_read();
	bars_read();
	client_layers_read();
	views_count();
	snapshots_update();
	place_all(false);
	snapshots_yield();
	visibility_forget();
	struct view *chosen = focus_choose();
	const struct slot *slot = chosen ? chosen->slot : NULL;
	if (windows_lift_dialogs(slot)) {
		visibility_forget();
		chosen = focus_choose_within(slot);
	}
	focus_give(chosen);
	if (typing_follow_focus()) {
		place_all(true);
		windows_lift_dialogs(slot);
		visibility_forget();
	}
	typing_conclude();
	wl_signal_emit(&shell_placed, NULL);
	tell_clients();
	slots_log_moves();
	changes = (struct changes){ .picture = true };
	wl_signal_emit(&shell_settled, NULL);
}

/* The layers of an app make one picture, so they rise together. */
static bool goes_with(const struct slot *slot, const void *data)
{
	const struct slot *raised = data;
	return slot == raised ||
		(slot->kind == VIEW_LAYER && raised->kind == VIEW_LAYER && slot->owner == raised->owner);
}

void shell_raise(struct view *view, uint32_t x_window)
{
	if (x_window)
		x11_raise(x11_of(view->client), x_window);
	if (view->kind == VIEW_WINDOW)
		window_raise(view);
	order_end_waiting(view->slot->owner);
	focus_raise(goes_with, view->slot);
}

void shell_ask_to_close(struct view *view, uint32_t x_window)
{
	if (view->kind == VIEW_WINDOW)
		window_ask_to_close(view, x_window);
	else if (view->kind == VIEW_BAR)
		bar_ask_to_close(view);
	else
		client_dismiss(view->client);
}

static bool is_of(const struct view *view, const struct client *client)
{
	return view && view->client == client;
}

/* Serials are not checked: toolkits send that of the press, of the release or of a key, and all are fair. */
static bool is_in_use(struct client *client)
{
	if (changes.layout && !client_may_settle(client))
		return false;
	shell_settle();
	return is_of(focus_view(), client) || is_of(focus_last_touched(), client);
}

static bool may_grab(struct client *client, struct surface *root)
{
	if (!is_in_use(client))
		return false;
	struct view *view = root ? view_of(&root->layer, NULL) : NULL;
	return !root || (view && (view == focus_view() || view_is_seen(view)));
}

/* Whoever was last touched may since have been covered. */
static bool may_activate(struct client *client)
{
	return client->admin ||
		(is_in_use(client) && (is_of(focus_view(), client) || view_is_seen(focus_last_touched())));
}

static void activate(struct surface *surface, int64_t since)
{
	shell_settle();
	struct view *view = view_of(&surface->layer, NULL);
	/* The user may have turned to another app meanwhile. */
	if (view && view->kind == VIEW_WINDOW && view->is_shown &&
		(!focus_view() || focus_turned_at() <= since || is_of(focus_view(), surface->client)))
		shell_raise(view, 0);
}

static void on_client_closing(struct wl_listener *listener, void *data)
{
	struct client *client = data;
	/* Its last requests count for its snapshot. */
	if (client->app)
		shell_settle();
	struct view *view;
	for_each_view (view)
		if (view->client == client)
			snapshot_replace(view, client->is_dismissed ? PARTING_CLOSED : PARTING_LOST);
	slots_forget_client(client);
}

static void on_app_changed(struct wl_listener *listener, void *data)
{
	struct app *app = data;
	snapshots_follow_app(app);
	notices_follow_app(app);
	order_follow_app(app);
	if (app->is_removed && app->state == APP_OVER)
		slots_forget_app(app);
	layout_changed();
}

static struct wl_listener app_listener = { .notify = on_app_changed };

void shell_init(void)
{
	static struct wl_listener closing = { .notify = on_client_closing };
	wl_signal_add(&client_closing, &closing);
	wl_signal_add(&app_changed, &app_listener);
	focus_init();
	windows_init();
}

bool shell_create_globals(struct wl_display *display)
{
	static const struct xdg_handler xdg = { windows_begun, windows_leaving, windows_closed, may_grab };
	static const struct activation_handler activation = { may_activate, activate };
	return xdg_shell_create(display, &xdg) && activation_create(display, &activation) &&
		xdg_decoration_create(display) && kde_decoration_create(display) &&
		layer_shell_create(display, &bars_handler) &&
		client_layers_create(display, &client_layers_handler);
}

void shell_finish(void)
{
	wl_list_remove(&app_listener.link);
	windows_finish();
	typing_finish();
	slots_finish();
	client_transactions_finish();
}
