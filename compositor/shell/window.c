#include "compositor/shell/window.h"
#include "compositor/shell/focus.h"
#include "compositor/supervisor/apps.h"
#include "hal/base/log.h"

/* One that has fitted may answer a new size with a frame that it had begun before. */
#define CATCHING_UP (2 * SECOND)

static bool is_dialog(const struct window *window)
{
	return window->view.is_dialog;
}

static bool may_choose_size(const struct window *window)
{
	return window->view.rule->size.given && window->view.rule->size.x == 0;
}

static bool is_fullscreen(const struct window *window)
{
	if (is_dialog(window) || (may_choose_size(window) && !(window->wishes.states & TOPLEVEL_FULLSCREEN)))
		return false;
	return window->view.rule->fullscreen == UNSET ? !window->view.rule->is_layered
						      : window->view.rule->fullscreen == YES;
}

/* One that may choose its size may also choose all of its room. */
static bool has_own_size(const struct window *window)
{
	return is_dialog(window) ||
		(may_choose_size(window) && !(window->wishes.states & TOPLEVEL_MAXIMIZED) &&
			!is_fullscreen(window));
}

static struct box size_of(struct box box)
{
	return (struct box){ 0, 0, MAX(box_width(box), 1), MAX(box_height(box), 1) };
}

/* The room that it may take. */
static struct box room_of(const struct window *window)
{
	const struct app_settings *rule = window->view.rule;
	struct box room = window->view.home->usable;
	if (is_dialog(window))
		return room;
	if (rule->position.given) {
		/* Without a size it fills what is left from there, and keeps clear of the bars. */
		bool fills = !rule->size.x;
		room.x1 = fills ? MAX(rule->position.x, room.x1) : rule->position.x;
		room.y1 = fills ? MAX(rule->position.y, room.y1) : rule->position.y;
	}
	if (rule->size.x)
		room = box_at(room.x1, room.y1, rule->size.x, rule->size.y);
	return box_move(size_of(room), room.x1, room.y1);
}

static struct box centre(struct box size, struct box over, struct box within)
{
	int64_t x = over.x1 + (box_width(over) - size.x2) / 2, y = over.y1 + (box_height(over) - size.y2) / 2;
	return box_at(MAX(MIN(x, within.x2 - size.x2), within.x1),
		MAX(MIN(y, within.y2 - size.y2), within.y1), size.x2, size.y2);
}

/* A dialog that will not shrink is scaled, so that its buttons can be reached. */
static struct box place_dialog(const struct window *window, struct box size, struct box room)
{
	const struct layer *parent = window->view.parent ? window->view.parent->layer : NULL;
	struct box over = room, screen = layer_extent(&window->view.home->root);
	if (parent) {
		/* laminactl can take the parent into the space of another layer, or off the screen. */
		struct map from_root = map_invert(layer_to_root(parent->parent));
		room = area_inner(map_area(from_root, area_of(room)));
		screen = area_inner(map_area(from_root, area_of(screen)));
		over = map_box(layer_to_parent(parent), layer_crop_or_extent(parent));
	}
	double zoom = MIN(1, MIN((double)box_width(room) / size.x2, (double)box_height(room) / size.y2));
	size = size_of((struct box){ 0, 0, (int32_t)(size.x2 * zoom), (int32_t)(size.y2 * zoom) });
	return centre(size, over, box_empty(box_intersect(over, screen)) ? ANYWHERE : room);
}

static void place_picture(struct window *window, struct box extent)
{
	struct box geometry = window->wishes.geometry, shown = centre(size_of(geometry), extent, extent);
	struct layer *picture = window->picture;
	int32_t x = shown.x1 - geometry.x1, y = shown.y1 - geometry.y1;
	/* Subsurfaces that stick out push it neither out of its place nor off a position that it was given.
	 */
	if (!window->wishes.gives_geometry) {
		bool is_pinned =
			has_own_size(window) && !is_dialog(window) && window->view.rule->position.given;
		x = is_pinned ? 0 : MIN(x, MAX(extent.x2 - picture->content.width, 0));
		y = is_pinned ? 0 : MIN(y, MAX(extent.y2 - picture->content.height, 0));
	}
	picture->placement.x = coordinate_clamp(x);
	picture->placement.y = coordinate_clamp(y);
	window->menus.host->anchor.placement.x = coordinate_clamp((int64_t)x + geometry.x1);
	window->menus.host->anchor.placement.y = coordinate_clamp((int64_t)y + geometry.y1);
}

static void expect(struct window *window, struct box extent)
{
	const struct toplevel *toplevel = window->toplevel;
	const struct handshake *handshake = &toplevel->xdg->handshake;
	struct box told = handshake->committed == handshake->sent
		? box_at(0, 0, toplevel->sent.width, toplevel->sent.height)
		: (struct box){ 0 };
	struct box size = has_own_size(window)
		? window->full_size
		: view_expect(&window->view, extent, told, size_of(window->wishes.geometry));
	struct box drawn =
		box_move(window->wishes.geometry, window->picture->placement.x, window->picture->placement.y);
	view_set_filled(&window->view, box_intersect(drawn, extent), centre(size, extent, ANYWHERE));
}

void window_place(struct window *window, bool with_keyboards)
{
	struct view *view = &window->view;
	const struct app_settings *rule = window->view.rule;
	struct box room = room_of(window), size = size_of(window->wishes.geometry), place = room;
	if (is_dialog(window))
		place = place_dialog(window, size, room);
	else if (has_own_size(window))
		place = rule->position.given ? box_move(size, room.x1, room.y1) : centre(size, room, room);
	struct box extent = has_own_size(window) ? size : size_of(room);
	struct layer_placement placement = { .x = place.x1,
		.y = place.y1,
		.alpha = view->parent ? view->parent->layer->placement.alpha : (float)rule->alpha,
		.ignores_input = view->parent ? view->parent->layer->placement.ignores_input
					      : rule->takes_input == NO };
	if (!box_equal(size_of(place), extent)) {
		placement.width = box_width(place);
		placement.height = box_height(place);
	}
	view_place(view, STRATUM_APPS, rule->z, placement);
	if (!view->is_shown)
		return;

	struct layer *outer = &window->outer, *inner = &window->inner;
	outer->content.width = inner->content.width = extent.x2;
	outer->content.height = inner->content.height = extent.y2;
	inner->placement.crop = has_own_size(window) ? (struct box){ 0 } : extent;
	inner->input = is_fullscreen(window) ? &layer_input_everywhere : NULL;
	/* xdg-shell lets nothing show around or through a full-screen window, but a faded one is meant to. */
	inner->content.color = is_fullscreen(window) && outer->placement.alpha == 1 ? 0xff000000 : 0;
	/* A last picture stays still when the keyboard goes. */
	if (!window->toplevel)
		return;
	place_picture(window, extent);
	if (!with_keyboards)
		expect(window, extent);
}

/* A dialog that is too large is told to shrink, and later to grow back. From then on it is told the size that
 * it has, and never again 0 by 0, which GTK takes for the small one. */
static void note_dialog_size(struct window *window, struct box room)
{
	struct toplevel *toplevel = window->toplevel;
	const struct handshake *handshake = &toplevel->xdg->handshake;
	struct box size = size_of(window->wishes.geometry), *full = &window->full_size;
	bool is_told_to_grow = toplevel->sent.width == full->x2 && toplevel->sent.height == full->y2;
	bool is_its_choice = handshake->committed == window->last_answer
		? !box_equal(size, window->last_size)
		: is_told_to_grow && handshake->committed == handshake->sent;
	window->last_answer = handshake->committed;
	window->last_size = size;
	if (!is_dialog(window) || !window->view.is_shown) {
		*full = (struct box){ 0 };
	} else if (!box_contains(size_of(room), size)) {
		*full = is_its_choice ? size : box_union(*full, size);
	} else if (is_its_choice && !box_empty(*full)) {
		*full = size;
		toplevel->sent.width = size.x2; /* it knows */
		toplevel->sent.height = size.y2;
	}
}

static void on_time_up(void *data)
{
	layout_changed();
}

static void warn_if_cropped(struct window *window, struct box room)
{
	const struct handshake *handshake = &window->toplevel->xdg->handshake;
	struct box size = window->wishes.gives_geometry ? size_of(window->wishes.geometry)
							: layer_extent(window->picture);
	bool fits = box_contains(size_of(room), size);
	window->has_fitted |= fits && window->view.is_shown;
	if (window->warned || (!fits && handshake->committed != handshake->sent))
		return;
	window->cropped_since = fits ? 0 : window->cropped_since ? window->cropped_since : time_now();
	bool waits = !fits && window->has_fitted && time_now() < window->cropped_since + CATCHING_UP;
	window->catching_up.expired = on_time_up;
	timer_set(&window->catching_up, waits ? window->cropped_since + CATCHING_UP : 0);
	if (fits || waits)
		return;
	window->warned = true;
	log_warning(
		"'%s' is %dx%d in a place of %dx%d, so it is cropped; a scale below 1 under [display] gives it room",
		window->outer.name, size.x2, size.y2, box_width(room), box_height(room));
}

void window_size_x_screen(const struct window *window)
{
	struct box room = room_of(window);
	if (x11_of(window->view.client))
		outputs_confine(window->view.client, box_width(room), box_height(room));
}

void window_configure(struct window *window)
{
	struct box room = room_of(window);
	struct toplevel_configuration wanted = { box_width(room), box_height(room), box_width(room),
		box_height(room), is_fullscreen(window) ? TOPLEVEL_FULLSCREEN : TOPLEVEL_MAXIMIZED };
	note_dialog_size(window, room);
	if (has_own_size(window)) {
		wanted.width = MIN(window->full_size.x2, wanted.width);
		wanted.height = MIN(window->full_size.y2, wanted.height);
		wanted.states = 0;
	}
	/* A new one mostly gets the keys, and would else draw its first picture greyed. */
	if (window->view.is_shown ? focus_view() == &window->view : view_takes_input(&window->view))
		wanted.states |= TOPLEVEL_ACTIVATED;
	window_size_x_screen(window);
	toplevel_configure(window->toplevel, wanted);
	if (!has_own_size(window))
		warn_if_cropped(window, room);
}
