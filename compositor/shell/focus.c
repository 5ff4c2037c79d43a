#include "compositor/shell/focus.h"
#include "compositor/shell/emergency.h"
#include "compositor/shell/visibility.h"
#include "compositor/shell/wall.h"
#include "hal/base/log.h"
#include "protocol/seat/keyboard.h"

static struct {
	uint64_t uses;   /* counts touches, raisings and views that take the keys over */
	uint64_t turned; /* the use at which the user last turned to another slot: earlier ones count no more
			  */
	int64_t turned_at;
	struct layer_watch active, touched;
	bool has_any;
} focus;

void focus_init(void)
{
	focus = (__typeof__(focus)){ .uses = 1, .turned = 1 };
}

struct view *focus_view(void)
{
	return focus.active.layer ? focus.active.layer->tag : NULL;
}

struct view *focus_last_touched(void)
{
	return focus.touched.layer ? focus.touched.layer->tag : NULL;
}

int64_t focus_turned_at(void)
{
	return focus.turned_at;
}

static bool takes_keys(const struct view *view)
{
	return view->is_shown && view->wish.keys != VIEW_TAKES_NO_KEYS && !view->is_keyboard;
}

static bool is_eager(const struct view *view)
{
	return view->wish.keys >= VIEW_TAKES_KEYS;
}

static uint64_t claim_of(const struct view *view)
{
	return view->whole->slot->used >= focus.turned ? view->whole->slot->used : 0;
}

void focus_touch(struct view *view)
{
	layer_watch_set(&focus.touched, view->layer);
	if (view->is_keyboard && !(view = typing.field.layer ? typing.field.layer->tag : NULL))
		return;
	if (view->client)
		order_end_waiting(view->slot->owner);
	if (!takes_keys(view))
		return;
	const struct view *active = focus_view();
	/* One that has taken the keys over still gives them back when it goes. */
	if (!active || active->whole->slot != view->whole->slot || !claim_of(view))
		focus.turned = focus.uses + 1;
	view->used = view->whole->slot->used = ++focus.uses;
	if (view != active) {
		focus.turned_at = time_now();
		layout_changed();
	}
}

bool focus_raise(slot_test *is_meant, const void *data)
{
	if (!order_raise(is_meant, data, ++focus.uses))
		return false;
	bool shows = false, wants_keys = false;
	struct view *view;
	for_each_view (view) {
		if (view->whole->slot->used != focus.uses || !view->is_shown)
			continue;
		view->used = 0;
		shows = true;
		wants_keys |= takes_keys(view) && view_takes_input(view);
	}
	if (wants_keys || !shows)
		focus.turned = focus.uses;
	if (wants_keys && !(focus_view() && focus_view()->whole->slot->used == focus.uses))
		focus.turned_at = time_now();
	return true;
}

bool focus_await(struct app *app)
{
	return order_await(app, ++focus.uses);
}

/* Above 0 if `a` has the better claim, and 0 if the stack must decide. */
static int compare_claims(const struct view *a, const struct view *b)
{
	uint64_t first = claim_of(a), second = claim_of(b);
	if (first && a->whole->slot == b->whole->slot)
		first = a->used, second = b->used;
	return (first > second) - (first < second);
}

static bool lies_above(const struct view *a, const struct view *b, const struct screen *screen)
{
	const struct layer *upper = wall_layer_on(a, screen), *lower = wall_layer_on(b, screen);
	return upper && lower &&
		(upper == lower ? layer_is_above(a->layer, b->layer) : layer_is_above(upper, lower));
}

/* No window can lie above the bar of the launcher that opens it. */
static bool takes_over(const struct view *view, const struct view *owner)
{
	if (view->kind == VIEW_WINDOW && owner->kind == VIEW_BAR && view->slot->owner == owner->slot->owner)
		return true;
	return (is_eager(view) || !is_eager(owner)) && lies_above(view, owner, view->whole->home);
}

/* Who has the keys by a claim, or will once no overlay demands them. Without one, the top view has them
 * anyway. */
static const struct view *find_owner(void)
{
	const struct view *view = focus_view(), *owner = NULL;
	if (view && view->wish.keys != VIEW_DEMANDS_KEYS && claim_of(view))
		return view;
	for_each_view (view)
		if (view->is_usable && claim_of(view) && (!owner || compare_claims(view, owner) > 0))
			owner = view;
	return owner;
}

static void let_newcomers_take_over(void)
{
	const struct view *owner = find_owner();
	struct view *view;
	uint64_t use = ++focus.uses;
	for_each_view (view) {
		bool was_usable = view->is_usable;
		view->is_usable = takes_keys(view) && view_is_displayed(view) && view_takes_input(view);
		if (was_usable || !view->is_usable)
			continue;
		if (owner && !view->is_back && takes_over(view, owner))
			view->used = view->whole->slot->used = use;
		view->is_back = false;
	}
}

/* `shared` is the screen on which both were found; or NULL, if `b` was on an earlier one. */
static bool goes_before(const struct view *a, const struct view *b, const struct screen *shared)
{
	bool a_demands = a->wish.keys == VIEW_DEMANDS_KEYS, b_demands = b->wish.keys == VIEW_DEMANDS_KEYS;
	int claims = a_demands || b_demands ? a_demands - b_demands : compare_claims(a, b);
	if (claims || !shared)
		return claims > 0;
	return is_eager(a) != is_eager(b) ? is_eager(a) : lies_above(a, b, shared);
}

struct view *focus_choose_within(const struct slot *within)
{
	struct view *view, *best = NULL;
	const struct screen *best_screen = NULL;
	for_each_screen (screen) {
		if (screen->source != screen || !screen_is_lit(screen))
			continue;
		for_each_view (view) {
			if (view->is_usable && (!emergency_is_on() || view_is_emergency(view)) &&
				(!within || view->whole->slot == within) && wall_layer_on(view, screen) &&
				(!best || goes_before(view, best, best_screen == screen ? screen : NULL)) &&
				view_is_seen_on(view, screen)) {
				best = view;
				best_screen = screen;
			}
		}
	}
	return best;
}

struct view *focus_choose(void)
{
	let_newcomers_take_over();
	return focus_choose_within(NULL);
}

/* Those of its app hold for all its views, whatever app id they claim. */
static struct key_rules rules_of(const struct slot *slot)
{
	const struct app_settings *settings = slot->app_section ? &slot->app_section->values.app : NULL;
	if (!settings || !(settings->shortcuts || settings->blocked_keys))
		settings = slot->rule;
	const struct app *app = slot->owner->app;
	struct key_rules rules = { settings->shortcuts == NO || (app && app->settings.shortcuts == NO) };
	if (settings->allowed_keys)
		rules.allowed = *settings->allowed_keys;
	if (settings->blocked_keys)
		rules.blocked = *settings->blocked_keys;
	return rules;
}

static void log_choice(const struct view *view)
{
	if (!view) {
		log_debug("the keys go to nobody: nothing that takes them can be seen on a lit display");
		return;
	}
	log_debug("the keys go to %s'%s': %s", view->client ? "" : "the snapshot of ",
		view->client ? view->layer->name : view->slot->name,
		view->wish.keys == VIEW_DEMANDS_KEYS ? "it demands them"
			: claim_of(view)
			? "its slot was last touched or raised, or it has appeared above that"
			: "it is the top one that takes keys, on the first lit display that has one");
}

void focus_give(struct view *chosen)
{
	struct surface *surface = chosen ? chosen->surface : NULL, *root = popup_grab_root();
	struct view *grabber = root ? view_of(&root->layer, NULL) : NULL;
	if (root != surface && (chosen != focus_view() || (grabber && !view_is_seen(grabber))))
		popup_grab_dismiss();
	if (chosen != focus_view() || focus.has_any != (chosen != NULL))
		log_choice(chosen);
	focus.has_any = chosen;
	layer_watch_set(&focus.active, chosen ? chosen->layer : NULL);
	/* Qt leads the keys to its menus by itself, and shuts a list whose window loses them. */
	if (root && root == surface && popup_grab_surface() && !root->client->is_qt)
		surface = popup_grab_surface();
	struct key_rules rules = chosen ? rules_of(chosen->whole->slot) : (struct key_rules){ 0 };
	keyboard_set_focus(surface, &rules);
}
