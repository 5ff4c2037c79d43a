#include "compositor/shell/typing.h"
#include "compositor/display/neighbours.h"
#include "compositor/shell/emergency.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/visibility.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"
#include "protocol/seat/text_input.h"

/* For a press to open a menu. */
#define GRACE (600 * MILLISECOND)

static struct {
	struct lamina_hal_timer timer;
	int64_t grace_ends;
	struct box keys;   /* that the keyboards take of the field's screen, or empty */
	struct box usable; /* of that screen, without them */
} board = { .timer.expired = layout_expired };

static struct view *field_view(void)
{
	return typing.field.layer ? typing.field.layer->tag : NULL;
}

/* The keyboard outstays its field, for its going resizes the window. That would move a button from under the
 * finger; and Chromium drops a list that the press has opened, or is about to. */
bool typing_follow_focus(void)
{
	const struct text_field *field = text_input_field();
	struct view *view = emergency_is_on() ? NULL : field ? focus_view() : field_view();
	if (field && view) {
		typing.caret = keyboard_focus() == view->surface ? field->caret : (struct box){ 0 };
		typing.caret.x2 = MAX(typing.caret.x2, typing.caret.x1 + 1);
	}
	bool is_held = view &&
		(field || seat_is_pressed() || (view->menus && !wl_list_empty(&view->menus->host->popups)));
	bool stays = view &&
		(view == focus_view() ? is_held || !board.grace_ends || time_now() < board.grace_ends
				      : seat_is_pressed() && view->is_shown && view_is_seen(view));
	board.grace_ends = !stays || is_held ? 0 : board.grace_ends ? board.grace_ends : time_now() + GRACE;
	timer_set(&board.timer, board.grace_ends);
	layer_watch_set(&typing.field, stays ? view->layer : NULL);
	typing.screen = stays ? view->whole->lit : NULL;
	board.usable = stays ? typing.screen->usable : (struct box){ 0 };
	for_each_view (view)
		if (view->is_keyboard && view->is_shown)
			return true;
	return false;
}

/* Its largest part, and those that adjoin that. */
void typing_measure(void)
{
	struct box largest = board.keys = (struct box){ 0 };
	const struct view *view;
	for (int pass = 0; pass < 2 && typing.is_counted && typing.screen; pass++) {
		for_each_view (view) {
			if (!view->is_keyboard || view->whole->home != typing.screen ||
				view->only_fills_gap || !view_is_displayed(view))
				continue;
			struct box box = view_box(view);
			largest = box_area(box) > box_area(largest) ? box : largest;
			if (pass && !box_empty(box_intersect(box_grow(box, 1), largest)))
				board.keys = box_union(board.keys, box);
		}
	}
}

struct box typing_keys(void)
{
	return board.keys;
}

static bool is_with_field(const struct view *view)
{
	const struct view *field = box_empty(board.keys) ? NULL : field_view();
	if (!field || !view->client || view->kind != VIEW_LAYER)
		return field && view->client && view->slot == field->slot;
	return view->client == field->client && view->whole->home == field->whole->home;
}

const struct view *typing_layer_of(const struct client *client)
{
	const struct view *field = box_empty(board.keys) ? NULL : field_view();
	return field && field->kind == VIEW_LAYER && field->client == client && !field->whole->slot->has_slid
		? field
		: NULL;
}

struct box typing_usable(const struct view *view)
{
	if (view_is_emergency(view))
		return layer_extent(&view->home->root);
	return is_with_field(view) && view->home == typing.screen ? board.usable : view->home->usable;
}

/* The largest part of the usable room that lies on one side of the keyboard. */
static struct box clear_room(bool *is_beside)
{
	struct box best = { 0 }, keys = board.keys;
	const struct box sides[] = { { -COORDINATE_LIMIT, -COORDINATE_LIMIT, COORDINATE_LIMIT, keys.y1 },
		{ -COORDINATE_LIMIT, keys.y2, COORDINATE_LIMIT, COORDINATE_LIMIT },
		{ -COORDINATE_LIMIT, -COORDINATE_LIMIT, keys.x1, COORDINATE_LIMIT },
		{ keys.x2, -COORDINATE_LIMIT, COORDINATE_LIMIT, COORDINATE_LIMIT } };
	for (size_t i = 0; i < LENGTH(sides); i++) {
		struct box side = box_intersect(sides[i], typing.screen->usable);
		if (box_area(side) > box_area(best)) {
			best = side;
			*is_beside = i >= 2;
		}
	}
	return best;
}

static void fit_on_axis(int32_t *low, int32_t *high, int32_t from, int32_t to, bool would_rather_slide)
{
	int32_t size = *high - *low, left = MIN(*high, to) - MAX(*low, from);
	size = !would_rather_slide && left > size / 2 ? left : MIN(size, to - from);
	*low = CLAMP(*low, from, to - size);
	*high = *low + size;
}

struct box typing_fit(const struct view *view, struct box room, bool would_rather_slide)
{
	const struct screen *home = view->whole->home;
	if (!is_with_field(view) ||
		box_empty(box_intersect(room, screen_move_box(typing.screen, home, board.keys))))
		return room;
	bool is_beside = false;
	struct box clear = screen_move_box(typing.screen, home, clear_room(&is_beside)), fitted = room;
	if (is_beside)
		fit_on_axis(&fitted.x1, &fitted.x2, clear.x1, clear.x2, would_rather_slide);
	else if (!box_empty(clear))
		fit_on_axis(&fitted.y1, &fitted.y2, clear.y1, clear.y2, would_rather_slide);
	view->slot->has_slid |= !box_contains(room, fitted);
	return fitted;
}

/* For what no room binds: bars, layers, and windows that choose their size or that laminactl has moved. */
static void slide_field(const struct view *field)
{
	struct box box = view_box(field);
	struct box caret = box_intersect(map_box(layer_to_root(&field->surface->layer), typing.caret), box);
	box = box_empty(typing.caret) || box_empty(caret) ? box : caret;
	struct box fitted = typing_fit(field, box, true);
	struct view *view;
	for_each_view (view)
		if (!box_contains(box, fitted) && is_with_field(view) && view == view->whole &&
			view->layer->parent)
			view_slide(view, fitted.x1 - box.x1, fitted.y1 - box.y1);
}

void typing_conclude(void)
{
	bool shows = !box_empty(board.keys);
	if (shows && field_view())
		slide_field(field_view());
	text_input_set_keyboard_shown(shows);
	/* A picture that is about to lose its keyboard is not still. */
	if (shows)
		typing.screen->changed_at = MAX(typing.screen->changed_at, board.grace_ends);
}

void typing_finish(void)
{
	timer_set(&board.timer, board.grace_ends = 0);
	typing.screen = NULL;
}
