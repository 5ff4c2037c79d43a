#include "compositor/shell/focus.h"
#include "compositor/config/config.h"
#include "compositor/shell/visibility.h"
#include "compositor/supervisor/apps.h"
#include "protocol/seat/keyboard.h"
#include "protocol/shell/xdg_shell.h"

static struct {
	struct wl_list used; /* the views that have been, the latest first */
	uint64_t uses;
	int64_t last_use, turned_at;
	const struct screen *screen; /* of the last use, or NULL */
	struct layer_watch active;
} focus;

void focus_init(void)
{
	focus = (__typeof__(focus)){ .used = EMPTY_LIST(focus.used) };
}

struct view *focus_view(void)
{
	return focus.active.layer ? focus.active.layer->tag : NULL;
}

int64_t focus_last_use(void)
{
	return focus.last_use;
}

int64_t focus_turned_at(void)
{
	return focus.turned_at;
}

static bool is_eager(const struct view *view)
{
	return view->keys >= VIEW_TAKES_KEYS;
}

/* The layers within a layer share its use. */
static uint64_t used_of(const struct view *view)
{
	const struct view *whole =
		view->kind == VIEW_CLIENT_LAYER && view->is_part ? view_top_layer(view)->tag : NULL;
	return whole && whole->kind == VIEW_CLIENT_LAYER ? MAX(view->used, whole->used) : view->used;
}

void focus_inherit(struct view *view, uint64_t used)
{
	if (used <= view->used)
		return;
	view->used = used;
	link_remove(&view->used_link);
	const struct view *other;
	wl_list_for_each (other, &focus.used, used_link)
		if (other->used <= used)
			break;
	wl_list_insert(other->used_link.prev, &view->used_link);
}

static void note_screen(struct view *view)
{
	const struct screen *screen = screen_holding(view->layer);
	if (screen != focus.screen)
		layout_changed();
	focus.screen = screen;
	focus.last_use = time_now();
}

void focus_use(struct view *view)
{
	if (view->keys == VIEW_TAKES_NO_KEYS)
		return;
	note_screen(view);
	/* What it is a part of is next in line. */
	struct view *whole = view->kind == VIEW_CLIENT_LAYER ? view_top_layer(view)->tag : view->parent;
	for (focus.uses++; whole; whole = whole->parent) {
		focus_inherit(whole, focus.uses);
		whole->splash.until = 0;
	}
	view->splash.until = 0;
	focus_inherit(view, ++focus.uses);
	if (view != focus_view()) {
		focus.turned_at = time_now();
		layout_changed();
	}
}

void focus_note_key(void)
{
	struct view *view = focus_view();
	/* One that has the keys only for want of a window must not keep them from the window to come. */
	if (view && (is_eager(view) || used_of(view)))
		focus_use(view);
	else if (view)
		note_screen(view);
}

void focus_offer(struct view *view)
{
	const struct screen *screen = screen_holding(view->layer);
	struct view *other;
	wl_list_for_each (other, &focus.used, used_link) {
		if ((view->keys != VIEW_TAKES_NO_KEYS || view->kind == VIEW_CLIENT_LAYER) &&
			(is_eager(view) || !is_eager(other)) &&
			(screen == screen_holding(other->layer)
					? view_is_above(view, other)
					: screen == focus.screen && screen_holding(other->layer))) {
			focus_inherit(view, other->used);
			return;
		}
	}
}

static bool has_sunk_under_another(struct view *view)
{
	const struct layer *own = view_top_layer(view);
	struct view *other;
	for_each_view (other) {
		const struct layer *top = view_top_layer(other);
		if (other->is_shown && is_eager(other) && view_takes_input(other) &&
			top->parent == own->parent && top->age != own->age && top->z <= view->last_z &&
			view_is_above(other, view))
			return true;
	}
	return false;
}

/* A window that is sent behind another has been put aside. */
static void forget_the_sunken(void)
{
	struct view *view;
	for_each_view (view) {
		int32_t z = view_top_layer(view)->z;
		if (z < view->last_z && view->used && is_eager(view) && has_sunk_under_another(view)) {
			view->used = 0;
			link_remove(&view->used_link);
		}
		view->last_z = view->is_shown ? z : INT32_MIN;
	}
}

static bool goes_before(struct view *a, struct view *b)
{
	struct screen *a_screen = screen_holding(a->layer), *b_screen = screen_holding(b->layer);
	if (a_screen != b_screen && screen_light(a_screen) != screen_light(b_screen))
		return screen_light(a_screen) > screen_light(b_screen);
	if (a->keys == VIEW_DEMANDS_KEYS || b->keys == VIEW_DEMANDS_KEYS)
		return a->keys != b->keys                    ? a->keys > b->keys
			: view_stratum(a) != view_stratum(b) ? view_stratum(a) > view_stratum(b)
							     : view_is_above(a, b);
	if (used_of(a) != used_of(b))
		return used_of(a) > used_of(b);
	if ((a_screen == focus.screen) != (b_screen == focus.screen))
		return a_screen == focus.screen;
	if (a->keys != b->keys)
		return a->keys > b->keys;
	return a_screen != b_screen ? a_screen < b_screen : view_is_above(a, b);
}

static struct view *choose(void)
{
	struct view *view, *best = NULL;
	for_each_view (view)
		if (view->is_shown && view->keys != VIEW_TAKES_NO_KEYS && screen_holding(view->layer) &&
			view_takes_input(view) && (!best || goes_before(view, best)) && view_is_seen(view))
			best = view;
	return best;
}

/* Those of its app hold for all its views, whatever app id they claim. */
static struct key_rules rules_of(const struct view *view)
{
	const struct app_settings *settings = app_section(view->app) ? &view->app->settings : NULL;
	if (!settings || !(settings->shortcuts || settings->blocked_keys))
		settings = view->rule ? view->rule : config_app(NULL);
	struct key_rules rules = { settings->shortcuts == NO };
	if (settings->allowed_keys)
		rules.allowed = *settings->allowed_keys;
	if (settings->blocked_keys)
		rules.blocked = *settings->blocked_keys;
	return rules;
}

void focus_update(void)
{
	visibility_forget();
	forget_the_sunken();
	struct view *chosen = choose();
	struct surface *surface = chosen ? chosen->surface : NULL, *root = popup_grab_root();
	struct view *grabber = root ? view_of(&root->layer, NULL) : NULL;
	if (root != surface && (chosen != focus_view() || (grabber && !view_is_seen(grabber))))
		popup_grab_dismiss();
	if (chosen != focus_view())
		layout_changed();
	layer_watch_set(&focus.active, chosen ? chosen->layer : NULL);
	if (root == surface && popup_grab_surface())
		surface = popup_grab_surface();
	struct key_rules rules = chosen ? rules_of(chosen) : (struct key_rules){ 0 };
	keyboard_set_focus(surface, &rules);
}
