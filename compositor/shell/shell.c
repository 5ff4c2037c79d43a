#include "compositor/shell/shell.h"
#include "compositor/shell/client_layers.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/layer_surfaces.h"
#include "compositor/shell/menus.h"
#include "compositor/shell/placeholder.h"
#include "compositor/shell/visibility.h"
#include "compositor/shell/windows.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"
#include "protocol/shell/activation.h"

/* A successor moves its view, and the focus the keyboard, and so on; but no chain is as long as this. */
enum { MAX_ROUNDS = 8 };

struct wl_signal shell_settled = EMPTY_SIGNAL(shell_settled);

/* Wholes come first, so that their parts find them in place. */
static void welcome(struct wl_list *list, bool parts)
{
	struct view *view;
	wl_list_for_each (view, list, link) {
		if (view->is_new && view->is_part == parts) {
			view->is_new = false;
			placeholder_hand_over(view);
		}
	}
}

static uint32_t outputs_of(struct layer *layer)
{
	const struct screen *screen = screen_holding(layer);
	const struct view *view = screen_count > 1 ? view_of(layer, NULL) : NULL;
	return (screen ? screen->output.bit : 0) | (view ? view->echoed_on : 0);
}

void shell_settle(void)
{
	if (!changes.layout)
		return;
	/* The keyboard follows the focus, so that is chosen as if the keyboard took no room. */
	bool shows_keyboard = false;
	for (int round = 1; changes.layout && round <= MAX_ROUNDS; round++) {
		changes.layout = false;
		shows_keyboard = layer_surfaces_arrange(false);
		windows_arrange(false);
		client_layers_arrange();
		for (int i = 0; i < 2 * VIEW_KINDS; i++)
			welcome(&views[i % VIEW_KINDS], i >= VIEW_KINDS);
		/* Clients hear of no focus but that of a layout at rest. */
		if (!changes.layout)
			placeholders_update();
		if (!changes.layout || round == MAX_ROUNDS)
			focus_update();
	}
	if (shows_keyboard) {
		visibility_keep();
		layer_surfaces_arrange(true);
		windows_arrange(true);
	}
	windows_conclude();
	layer_surfaces_conclude(shows_keyboard);
	menus_arrange_for_input_method();
	frames_update_outputs(outputs_of);
	fractional_scales_update();
	client_layers_update();
	changes = (struct changes){ .picture = true };
	wl_signal_emit(&shell_settled, NULL);
}

void shell_configure(void)
{
	struct view *view;
	for_each_view (view)
		if (view->kind != VIEW_CLIENT_LAYER)
			view_copy_overrides(view, NULL);
	windows_forget_rules();
	layout_changed();
}

/* Serials are not checked: toolkits send that of the press, of the release or of a key, and all are fair. */
static bool is_in_use(struct client *client)
{
	if (changes.layout && !client_may_settle(client))
		return false;
	shell_settle();
	const struct surface *focus = keyboard_focus(), *pressed = seat_last_pressed();
	return (focus && focus->client == client) || (pressed && pressed->client == client);
}

static bool may_grab(struct client *client, struct surface *root)
{
	if (!is_in_use(client))
		return false;
	struct view *view = root ? view_of(&root->layer, NULL) : NULL;
	return !root || (view && (view == focus_view() || view_is_seen(view)));
}

/* Whoever was last touched may since have been covered, or left for another by the keys. */
static bool may_activate(struct client *client)
{
	bool is_used = is_in_use(client);
	struct surface *pressed = seat_last_pressed();
	struct view *view = pressed ? view_of(&pressed->layer, NULL) : NULL;
	return client->admin ||
		(is_used &&
			((focus_view() && focus_view()->client == client) || (view && view_is_seen(view))));
}

static void activate(struct surface *surface, int64_t since)
{
	shell_settle();
	/* The user may have turned to another app meanwhile. */
	const struct view *focus = focus_view();
	if (!focus || focus_turned_at() <= since || focus->client == surface->client)
		windows_raise(view_of(&surface->layer, NULL));
}

static void on_client_closing(struct wl_listener *listener, void *client)
{
	/* Its last requests count for its last picture. */
	if (((struct client *)client)->app)
		shell_settle();
	windows_client_closing(client);
	layer_surfaces_client_closing(client);
	client_layers_client_closing(client);
}

void shell_init(void)
{
	static struct wl_listener closing = { .notify = on_client_closing };
	wl_signal_add(&client_closing, &closing);
	focus_init();
	windows_init();
	placeholders_init();
}

bool shell_create_globals(struct wl_display *display)
{
	static const struct xdg_handler xdg = { windows_begun, windows_leaving, windows_closed, may_grab };
	static const struct activation_handler activation = { may_activate, activate };
	return xdg_shell_create(display, &xdg) && activation_create(display, &activation) &&
		xdg_decoration_create(display) && layer_shell_create(display, &layer_surfaces_handler) &&
		client_layers_create(display, &client_layers_handler);
}

void shell_finish(void)
{
	windows_finish();
	placeholders_finish();
	layer_surfaces_finish();
	client_transactions_finish();
}
