#include "compositor/parts/scenes/gestures.h"
#include "compositor/input/router.h"
#include "compositor/parts/scenes/events.h"
#include "compositor/shell/view.h"

#include <linux/input-event-codes.h>
#include <strings.h>

/* From one tap of a run to the next. */
#define LONGEST_GAP SECOND
/* Of the display's shorter side. */
#define CORNER_SHARE 0.15

static void on_timer(void *data);

static struct {
	struct lamina_hal_timer timer;
	/* That each key of the devices holds. The keymap does not hear of one that has woken the screen, or
	 * is blocked. */
	uint8_t modifiers[KEY_CNT];
	struct spot {
		const struct screen *screen;
		struct point point;
	} spots[POINTER_ID + 1];
} gestures = { .timer.expired = on_timer };

static void post(const struct reaction *reaction, int depth)
{
	struct event event = event_for(reaction);
	event.depth = depth;
	events_post(event);
}

static uint32_t modifiers_of_devices(void)
{
	uint32_t held = 0;
	for (size_t i = 0; i < KEY_CNT; i++)
		held |= gestures.modifiers[i];
	return held;
}

static void note_key(struct interception *input, int depth)
{
	const struct app *app = input->tool ? input->tool->app : NULL;
	/* The on-screen keyboard is the visitor's. */
	if (input->kind == INPUT_KEY_DOWN && book_has(EVENT_KEY) && !app_is_keyboard(app)) {
		uint32_t held = input->tool ? 0 : modifiers_of_devices();
		for_each_reaction (reaction, EVENT_KEY) {
			if (key_is(&reaction->trigger.key, input->keymap, input->code, held)) {
				input->is_taken = true;
				post(reaction, depth);
			}
		}
	}
	if (!input->tool && input->code < KEY_CNT)
		gestures.modifiers[input->code] =
			input->kind == INPUT_KEY_DOWN ? (uint8_t)key_modifier(input->keymap, input->code) : 0;
}

static bool is_within(const struct trigger *trigger, struct spot spot)
{
	if (!spot.screen || (trigger->display[0] && strcasecmp(trigger->display, spot.screen->name) != 0))
		return false;
	const double wholes[] = { spot.screen->geometry.width, spot.screen->geometry.height },
		     at[] = { spot.point.x, spot.point.y };
	for (int axis = 0; axis < 2; axis++) {
		const struct rectangle *region = &trigger->region;
		double whole = wholes[axis], side = CORNER_SHARE * MIN(wholes[0], wholes[1]);
		double start = trigger->corner < 0    ? region->pixels[axis] + region->shares[axis] * whole
			: trigger->corner >> axis & 1 ? whole - side
						      : 0;
		double length = trigger->corner < 0
			? region->pixels[axis + 2] + region->shares[axis + 2] * whole
			: side + (trigger->corner >> axis & 1);
		if (at[axis] < start || at[axis] >= start + length)
			return false;
	}
	return true;
}

static bool is_on_keyboard(struct spot spot)
{
	struct point point = map_point(map_invert(spot.screen->to_display), spot.point);
	const struct view *view = view_of(layer_at(&spot.screen->source->root, point), NULL);
	return view && view->is_keyboard;
}

static void review_holds(void)
{
	int64_t next = 0;
	for_each_reaction (reaction, EVENT_HOLD) {
		if (reaction->due && time_now() >= reaction->due) {
			reaction->due = 0;
			input_withdraw_press(reaction->finger);
			post(reaction, 0);
		}
		next = reaction->due && (!next || reaction->due < next) ? reaction->due : next;
	}
	timer_set(&gestures.timer, next);
}

static void on_timer(void *data)
{
	review_holds();
}

static void count_tap(struct reaction *reaction, struct interception *input, bool is_there, int depth)
{
	bool goes_on = time_now() <= reaction->due;
	reaction->taps = is_there ? (goes_on ? reaction->taps : 0) + 1 : 0;
	reaction->due = time_now() + LONGEST_GAP;
	if (reaction->taps < reaction->trigger.taps)
		return;
	reaction->taps = 0;
	input->is_taken = true;
	post(reaction, depth);
}

static void note_touch(struct interception *input, int depth)
{
	struct spot *spot = &gestures.spots[input->code];
	int finger = (int)input->code;
	spot->screen = input->screen ? input->screen : spot->screen;
	spot->point = input->screen || input->kind == INPUT_MOVE ? input->point : spot->point;
	for (struct reaction *reaction = book; reaction; reaction = reaction->next) {
		enum event_kind kind = reaction->trigger.kind;
		bool is_pressed_there = kind >= EVENT_HOLD && kind <= EVENT_TAPS &&
			input->kind == INPUT_PRESS && is_within(&reaction->trigger, *spot) &&
			!is_on_keyboard(*spot);
		if ((kind == EVENT_TAP || kind == EVENT_TAPS) && input->kind == INPUT_PRESS)
			count_tap(reaction, input, is_pressed_there, depth);
		if (kind != EVENT_HOLD)
			continue;
		if (reaction->finger == finger &&
			(input->kind != INPUT_MOVE || !is_within(&reaction->trigger, *spot)))
			reaction->due = 0;
		if (!reaction->due && is_pressed_there) {
			reaction->due = time_now() + reaction->trigger.time;
			reaction->finger = finger;
		}
	}
	review_holds();
}

void gestures_note(struct interception *input, int depth)
{
	if (input->kind == INPUT_KEY_DOWN || input->kind == INPUT_KEY_UP)
		note_key(input, depth);
	else if (input->kind != INPUT_OTHER)
		note_touch(input, depth);
}

void gestures_forget(void)
{
	timer_set(&gestures.timer, 0);
}
