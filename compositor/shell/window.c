#include "compositor/shell/window.h"
#include "compositor/display/neighbours.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/typing.h"
#include "hal/base/log.h"

/* One that has fitted may answer a new size with a frame that it had begun before. */
#define CATCHING_UP (2 * SECOND)

static bool is_dialog(const struct window *window)
{
	return window->view.wish.is_part;
}

/* Whether nothing shows around or through it. Under a rule that layers it, asking does not make it so. */
static bool has_backdrop(const struct window *window)
{
	const struct app_settings *rule = window->view.slot->rule;
	return !is_dialog(window) &&
		(!rule->size.is_own || window->toplevel->requested & TOPLEVEL_FULLSCREEN) &&
		(rule->fullscreen == UNSET ? !rule->is_layered : rule->fullscreen == YES);
}

/* A title bar of its own making has controls, such as a chooser's buttons, which full screen would hide. */
static bool is_fullscreen(const struct window *window)
{
	int32_t ruled = window->view.slot->rule->fullscreen;
	if (window->toplevel->requested & TOPLEVEL_FULLSCREEN)
		return !is_dialog(window) && ruled != NO;
	return has_backdrop(window) && (ruled == YES || !toplevel_has_title_bar(window->toplevel));
}

/* One that may choose its size may also choose all of its room. */
static bool has_own_size(const struct window *window)
{
	return is_dialog(window) ||
		(window->view.slot->rule->size.is_own &&
			!(window->toplevel->requested & TOPLEVEL_MAXIMIZED) && !is_fullscreen(window));
}

static struct box place_of(const struct view *view)
{
	const struct slot *slot = view->slot;
	struct box place = slot->owner->census.rooms[view->home->slot];
	if (box_empty(place) || slot->section != slot->app_section)
		place = rule_place(slot->rule, view->home, typing_usable(view));
	/* Or it would hide every field. */
	if (view->is_keyboard && !slot->rule->position.given && !slot->rule->size.given)
		place.y1 += box_height(place) * 3 / 5;
	return typing_fit(view, place, rule_has_size(slot->rule));
}

static struct box centre(struct box size, struct box over, struct box within)
{
	int64_t x = over.x1 + (box_width(over) - size.x2) / 2, y = over.y1 + (box_height(over) - size.y2) / 2;
	return box_at(MAX(MIN(x, within.x2 - size.x2), within.x1),
		MAX(MIN(y, within.y2 - size.y2), within.y1), size.x2, size.y2);
}

/* A dialog that will not shrink is scaled, so that its buttons can be reached. */
static struct box place_dialog(struct view *view, struct box size, struct box room, struct box over)
{
	struct box screen = layer_extent(&view->home->root);
	const struct layer *parent = view->parent ? view->parent->layer : NULL;
	if (parent) {
		/* laminactl can take the parent into the space of another layer, or off the screen. */
		struct map from_root = map_invert(layer_to_root(parent->parent));
		room = area_inner(map_area(from_root, area_of(room)));
		screen = area_inner(map_area(from_root, area_of(screen)));
		over = screen_move_box(view->parent->home, view->home,
			map_box(layer_to_parent(parent), layer_crop_or_extent(parent)));
		view->wish.limit =
			screen_move_box(view->parent->home, view->home, view->parent->frame.placement.crop);
	}
	double zoom = MIN(1, MIN((double)box_width(room) / size.x2, (double)box_height(room) / size.y2));
	size = box_size((struct box){ 0, 0, (int32_t)(size.x2 * zoom), (int32_t)(size.y2 * zoom) });
	return centre(size, over, parent && box_empty(box_intersect(over, screen)) ? ANYWHERE : room);
}

static void place_picture(struct window *window, struct box extent)
{
	const struct view *view = &window->view;
	struct box geometry = window->geometry, shown = centre(box_size(geometry), extent, extent);
	struct layer *picture = &view->surface->layer;
	int32_t x = shown.x1 - geometry.x1, y = shown.y1 - geometry.y1;
	/* Subsurfaces that stick out push it neither out of its place nor off a position that it was given.
	 */
	if (box_empty(window->toplevel->xdg->geometry)) {
		bool is_pinned =
			has_own_size(window) && !is_dialog(window) && view->slot->rule->position.given;
		x = is_pinned ? 0 : MIN(x, MAX(extent.x2 - picture->content.width, 0));
		y = is_pinned ? 0 : MIN(y, MAX(extent.y2 - picture->content.height, 0));
	}
	/* One that does not shrink for the keyboard is scrolled to its caret. */
	if (view->layer == typing.field.layer && typing.is_counted && !box_empty(typing.caret))
		y -= CLAMP(y + typing.caret.y2 - extent.y2, 0, MAX(box_height(geometry) - extent.y2, 0));
	picture->placement.x = coordinate_clamp(x);
	picture->placement.y = coordinate_clamp(y);
	window->menus.host->anchor.placement.x = coordinate_clamp((int64_t)x + geometry.x1);
	window->menus.host->anchor.placement.y = coordinate_clamp((int64_t)y + geometry.y1);
}

void window_place(struct view *view)
{
	struct window *window = container_of(view, struct window, view);
	const struct app_settings *rule = view->slot->rule;
	view->home = view->parent ? view->parent->lit : view_find_home(view);
	struct box place = place_of(view), size = box_size(window->geometry), box = place;
	window->room = is_dialog(window) ? typing_fit(view, typing_usable(view), false) : place;
	view->wish.limit = rule_has_place(rule) ? place : (struct box){ 0 };
	if (is_dialog(window)) {
		box = place_dialog(view, size, window->room, place);
	} else if (has_own_size(window) && rule->position.given) {
		box = box_move(size, place.x1, place.y1);
		view->wish.limit = box_union(place, box);
	} else if (has_own_size(window)) {
		box = centre(size, place, place);
	}
	struct box extent = has_own_size(window) ? size : box_size(place);
	bool is_scaled = !box_equal(box_size(box), extent);
	view->wish.change.placement = (struct layer_placement){ .x = box.x1,
		.y = box.y1,
		.alpha = 1,
		.width = is_scaled ? box_width(box) : 0,
		.height = is_scaled ? box_height(box) : 0 };
	struct layer *outer = &window->outer, *inner = &window->inner;
	layer_move(inner, view->is_shown ? outer : NULL);
	if (view->is_shown) {
		outer->content.width = inner->content.width = extent.x2;
		outer->content.height = inner->content.height = extent.y2;
	}
	view->is_lifted = false;
	view_place(view);
	if (!view->is_shown)
		return;
	layer_move(&view->surface->layer, inner);
	inner->placement.crop = has_own_size(window) ? (struct box){ 0 } : extent;
	inner->input = has_backdrop(window) ? &layer_input_everywhere : NULL;
	/* xdg-shell lets nothing show around or through a full-screen window, but a faded one is meant to. */
	inner->content.color = has_backdrop(window) && outer->placement.alpha == 1 ? 0xff000000 : 0;
	place_picture(window, extent);
	view->room = has_own_size(window) ? (struct box){ 0 } : view_box(view);
	view->slot->place = view->parent ? view->slot->place : place;
}

/* A dialog that is too large is told to shrink, and later to grow back. From then on it is told the size that
 * it has, and never again 0 by 0, which GTK takes for the small one. */
static void note_dialog_size(struct window *window, struct box room)
{
	struct toplevel *toplevel = window->toplevel;
	const struct handshake *handshake = &toplevel->xdg->handshake;
	struct box size = box_size(window->geometry), *full = &window->full_size;
	bool is_told_to_grow = toplevel->sent.width == full->x2 && toplevel->sent.height == full->y2;
	bool is_its_choice = handshake->committed == window->last_answer
		? !box_equal(size, window->last_size)
		: is_told_to_grow && handshake->committed == handshake->sent;
	window->last_answer = handshake->committed;
	window->last_size = size;
	if (!is_dialog(window) || !window->view.is_shown) {
		*full = (struct box){ 0 };
	} else if (!box_contains(box_size(room), size)) {
		*full = is_its_choice ? size : box_union(*full, size);
	} else if (is_its_choice && !box_empty(*full)) {
		*full = size;
		toplevel->sent.width = size.x2; /* it knows */
		toplevel->sent.height = size.y2;
	}
}

static void warn_if_cropped(struct window *window, struct box room)
{
	const struct handshake *handshake = &window->toplevel->xdg->handshake;
	struct box size = !box_empty(window->toplevel->xdg->geometry)
		? box_size(window->geometry)
		: layer_extent(&window->view.surface->layer);
	bool fits = box_contains(box_size(room), size);
	window->has_fitted |= fits && window->view.is_shown;
	/* An X screen that is being cut to size begins larger. */
	const struct x11 *x11 = x11_of(window->view.client);
	if (window->warned || (x11 && x11->forced_size) || (!fits && handshake->committed != handshake->sent))
		return;
	window->cropped_since = fits ? 0 : window->cropped_since ? window->cropped_since : time_now();
	bool waits = !fits && window->has_fitted && time_now() < window->cropped_since + CATCHING_UP;
	window->catching_up.expired = layout_expired;
	timer_set(&window->catching_up, waits ? window->cropped_since + CATCHING_UP : 0);
	if (fits || waits)
		return;
	window->warned = true;
	log_warning(
		"'%s' is %dx%d in a place of %dx%d, so it is cropped; a scale below 1 under [display] gives it room",
		window->outer.name, size.x2, size.y2, box_width(room), box_height(room));
}

bool window_size_x_screen(struct client *client, struct box room)
{
	outputs_confine(client, (struct desktop){ box_width(room), box_height(room) });
	return x11_force_size(x11_of(client), box_width(room), box_height(room));
}

void window_configure(struct view *view)
{
	struct window *window = container_of(view, struct window, view);
	struct box room = window->room;
	struct toplevel_configuration wanted = { box_width(room), box_height(room), box_width(room),
		box_height(room), is_fullscreen(window) ? TOPLEVEL_FULLSCREEN : TOPLEVEL_MAXIMIZED };
	note_dialog_size(window, room);
	if (has_own_size(window)) {
		wanted.width = MIN(window->full_size.x2, wanted.width);
		wanted.height = MIN(window->full_size.y2, wanted.height);
		wanted.states = 0;
	}
	/* A new one mostly gets the keys, and would else draw its first picture greyed. */
	if (view->is_shown ? focus_view() == view : view_takes_input(view) && !view->is_keyboard)
		wanted.states |= TOPLEVEL_ACTIVATED;
	if (window->is_suspended)
		wanted.states |= TOPLEVEL_SUSPENDED;
	if (x11_of(view->client) && window_size_x_screen(view->client, room))
		wanted.width = wanted.height = 0;
	toplevel_configure(window->toplevel, wanted);
	/* An X server's screen may be of any size until it has a window. */
	if (!has_own_size(window) && (view->is_shown || !x11_of(view->client)))
		warn_if_cropped(window, room);
}
