#include "compositor/input/router.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/display/neighbours.h"
#include "compositor/input/calibration.h"
#include "compositor/input/cursor.h"
#include "compositor/input/interception.h"
#include "compositor/input/visits.h"
#include "compositor/input/waking.h"
#include "compositor/shell/emergency.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/shell.h"
#include "hal/access.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "protocol/seat/constraints.h"
#include "protocol/seat/drag.h"
#include "protocol/seat/key_devices.h"
#include "protocol/seat/text_input.h"
#include "protocol/shell/xdg_shell.h"

#include <linux/input-event-codes.h>
#include <string.h>

static struct {
	struct screen *screen;    /* never a mirror; NULL until a mouse has moved */
	struct point point;       /* in the space of its root */
	uint8_t presses[KEY_CNT]; /* by button: how many devices hold it */
	bool delivered[KEY_CNT];
	int held;       /* buttons that have been delivered: the surface keeps the pointer meanwhile */
	bool is_astray; /* the last event was a jump of the pointer on a screen that is dark or unused */
	struct surface_watch pressed; /* by the first of those */
	bool has_jumped;              /* it was last put at a place, and not moved by a distance */
	struct wl_listener settled;
	/* Each finger, and the last jump of a device that points at places. */
	struct spot {
		struct screen *screen; /* may be a mirror */
		struct point point;    /* in the space of its source's root */
	} fingers[MAX_TOUCHES], jump;
} input;

static struct surface *surface_of(const struct layer *layer)
{
	return layer ? layer->owner : NULL;
}

/* The surface may be on another screen, or reach over from there. */
static struct point within(struct surface *surface, const struct screen *screen, struct point point)
{
	const struct screen *own = surface ? screen_holding(&surface->layer) : NULL;
	point = own ? screen_translate(screen, own, point) : point;
	return surface ? map_point(map_invert(layer_to_root(&surface->layer)), point) : point;
}

static struct point from_surface(struct surface *surface, const struct screen *screen, struct point point)
{
	const struct screen *own = screen_holding(&surface->layer);
	return screen_translate(own ? own : screen, screen, map_point(layer_to_root(&surface->layer), point));
}

static void note_visit(const struct surface *surface, bool is_motion)
{
	visits_note(surface ? surface->client->app : NULL, is_motion);
}

static void carry(struct screen *screen, struct point point, int64_t time)
{
	struct surface *surface = surface_of(layer_at(&screen->root, point));
	drag_move(surface, within(surface, screen, point), time);
	cursor_carry(drag_icon(), screen, point);
}

static struct point to_root(const struct screen *screen, struct point pixel)
{
	return map_point(map_invert(screen->to_display), pixel);
}

static void route_pointer(int64_t time)
{
	struct surface *before = pointer_surface(), *menu_root = popup_grab_root();
	struct surface *surface = surface_of(layer_at(&input.screen->root, input.point));
	/* A held button keeps the pointer where it was pressed, unless that has opened a menu. */
	if ((input.held || constraints_in_force()) &&
		!(before && surface && menu_root && before->client == menu_root->client &&
			surface->client == menu_root->client))
		surface = before ? before : input.pressed.surface;
	if (drag_grip() == GRIP_POINTER)
		carry(input.screen, input.point, time);
	if (drag_grip() == GRIP_POINTER || (surface && !screen_holding(&surface->layer)))
		surface = NULL;
	if (!surface || !before || surface->client != before->client)
		cursor_set_arrow();
	struct point point = within(surface, input.screen, input.point);
	bool is_locked = surface == before && constraints_in_force() == POINTER_LOCKED;
	if (!is_locked)
		pointer_move(surface, point, time);
	constraints_update(point);
}

void input_withdraw_press(int id)
{
	if (id != POINTER_ID) {
		touch_cancel(id);
		return;
	}
	if (input.held)
		pointer_move(NULL, input.point, time_now());
	for (uint32_t code = 0; input.held && code < KEY_CNT; code++) {
		if (input.delivered[code]) {
			pointer_button(code, false, time_now());
			input.delivered[code] = false;
			input.held--;
		}
	}
}

static void withdraw_from_all_but_emergency(void)
{
	for (int id = 0; id <= POINTER_ID; id++) {
		const struct surface *surface = id == POINTER_ID ? input.pressed.surface : touch_surface(id);
		if (surface && !app_is_emergency(surface->client->app))
			input_withdraw_press(id);
	}
}

/* Layers may have moved under a pointer that stands still. */
static void on_settled(struct wl_listener *listener, void *data)
{
	if (emergency_is_on())
		withdraw_from_all_but_emergency();
	if (drag_grip() >= 0)
		carry(input.fingers[drag_grip()].screen->source, input.fingers[drag_grip()].point,
			time_now());
	if (!input.screen)
		return;
	struct point point;
	if (constraints_take_hint(&point)) {
		input.point =
			screen_clamp(input.screen, from_surface(pointer_surface(), input.screen, point));
		cursor_show_at(input.screen, input.point);
	}
	point = screen_clamp(input.screen, input.point);
	if (point.x != input.point.x || point.y != input.point.y)
		cursor_hide();
	input.point = point;
	route_pointer(time_now());
	cursor_fit();
}

void input_init(void)
{
	input = (__typeof__(input)){ .settled.notify = on_settled };
	wl_signal_add(&shell_settled, &input.settled);
	waking_init();
}

void input_finish(void)
{
	wl_list_remove(&input.settled.link);
}

static void put_pointer(struct screen *screen, struct point point, struct point distance, int64_t time)
{
	struct surface *surface = pointer_surface();
	pointer_report_distance(distance, time);
	note_visit(surface, true);
	if (constraints_in_force() == POINTER_LOCKED)
		return;
	if (constraints_in_force() == POINTER_CONFINED) {
		point = from_surface(surface, screen, constraints_confine(within(surface, screen, point)));
		struct point inside = screen_clamp(screen, point);
		if (inside.x != point.x || inside.y != point.y) {
			point = screen_translate(screen, input.screen, point);
			screen = input.screen;
		}
	}
	input.screen = screen;
	input.point = screen_clamp(screen, point);
	cursor_show_at(screen, input.point);
	route_pointer(time);
}

void input_move_pointer(struct screen *screen, struct point point, int64_t time)
{
	input_intercept((struct interception){ INPUT_MOVE, POINTER_ID, .screen = screen, .point = point });
	/* A panel that poses as a mouse jumps and then presses: both are the one touch that wakes. */
	input.is_astray = !waking_admits(screen);
	input.has_jumped = true;
	if (input.is_astray)
		return;
	shell_settle();
	point = to_root(screen, point);
	struct point last = input.jump.screen == screen ? input.jump.point : point;
	input.jump = (struct spot){ screen, point };
	put_pointer(screen->source, point, (struct point){ point.x - last.x, point.y - last.y }, time);
}

/* The pointer and the keys belong to a layer stack, whichever display shows that. */
static const struct screen *display_of(struct screen *source)
{
	return screen_pacing(source ? source : screens);
}

bool input_note_key(const struct client *tool, const struct keymap *keymap, uint32_t code, bool pressed)
{
	bool is_taken = input_intercept(
		(struct interception){ pressed ? INPUT_KEY_DOWN : INPUT_KEY_UP, code, keymap, .tool = tool });
	if (!pressed) {
		waking_release((struct press){ tool, code });
		return true;
	}
	shell_settle();
	struct view *view = focus_view();
	if (!waking_admits_press(display_of(view ? view->whole->lit : NULL), (struct press){ tool, code }) ||
		is_taken)
		return false;
	if (view && view->client)
		order_end_waiting(view->slot->owner);
	visits_note(view ? view->slot->owner->app : NULL, false);
	return true;
}

static void move_to(struct output *output, struct point fraction, int64_t time)
{
	struct screen *screen = screen_of_output(output);
	input_move_pointer(screen,
		(struct point){ fraction.x * screen->geometry.width, fraction.y * screen->geometry.height },
		time);
}

static void start_in_the_middle(void)
{
	if (input.screen)
		return;
	input.screen = screens;
	input.point = (struct point){ screens->root.content.width / 2.0, screens->root.content.height / 2.0 };
}

/* Before a press or a scroll. Returns false if the mouse was left on a display that has gone dark, where
 * nobody can see what it points at. */
static bool find_pointer(int64_t time)
{
	shell_settle();
	start_in_the_middle();
	route_pointer(time);
	return input.has_jumped || screen_is_lit(input.screen);
}

static void move_by(struct point distance, int64_t time)
{
	if (distance.x == 0 && distance.y == 0)
		return;
	shell_settle();
	start_in_the_middle();
	struct point point = { input.point.x + distance.x, input.point.y + distance.y };
	/* With a button down it leaves its screen only in a drag, or within a wall. */
	const struct view *held =
		input.held && input.pressed.surface ? view_of(&input.pressed.surface->layer, NULL) : NULL;
	struct screen *target = !input.held || drag_grip() == GRIP_POINTER || (held && held->whole->echoed_on)
		? screen_reached(input.screen, point)
		: input.screen;
	input.is_astray = input.has_jumped = false;
	point = screen_translate(input.screen, target, point);
	input_intercept((struct interception){ INPUT_MOVE, POINTER_ID, .screen = target,
		.point = map_point(target->to_display, screen_clamp(target, point)) });
	if (waking_admits(display_of(target)))
		put_pointer(target, point, distance, time);
}

/* Returns false if the press only closes a menu. The menu's own client does that itself, and an on-screen
 * keyboard closes none. */
static bool press_on(struct layer *layer)
{
	struct view *view = view_of(layer, NULL);
	const struct surface *surface = surface_of(layer), *menu_root = popup_grab_root();
	const struct client *client = surface ? surface->client : NULL;
	if (menu_root && client != menu_root->client &&
		!(view ? view->is_keyboard : client && client == input_method_client())) {
		bool was_open = popup_grab_surface();
		popup_grab_dismiss();
		if (was_open)
			return false;
	}
	if (view) {
		focus_touch(view);
		view = view->is_keyboard && typing.field.layer ? typing.field.layer->tag : view;
		visits_note(view->slot->owner->app, false);
	}
	return true;
}

static void button(uint32_t code, bool pressed, int64_t time)
{
	if (code >= KEY_CNT ||
		(pressed ? input.presses[code]++ > 0 : input.presses[code] == 0 || --input.presses[code] > 0))
		return;
	bool is_taken = input_intercept((struct interception){ code != BTN_LEFT ? INPUT_OTHER
			: pressed                                               ? INPUT_PRESS
										: INPUT_RELEASE,
		POINTER_ID });
	if (pressed) {
		bool is_seen = find_pointer(time);
		bool is_heard =
			waking_admits_press(display_of(input.screen), (struct press){ .code = code }) &&
			is_seen && !input.is_astray && !is_taken;
		input.is_astray = false;
		if (!is_heard || (!input.held && !press_on(layer_at(&input.screen->root, input.point))))
			return;
	} else if (!input.delivered[code]) {
		waking_release((struct press){ .code = code });
		return;
	}
	if (pressed && !input.held)
		surface_watch_set(&input.pressed, pointer_surface());
	input.delivered[code] = pressed;
	input.held += pressed ? 1 : -1;
	pointer_button(code, pressed, time);
	route_pointer(time);
}

static void scroll(struct scroll amount, int64_t time)
{
	input_intercept((struct interception){ INPUT_OTHER });
	bool is_seen = find_pointer(time);
	if (!waking_admits(display_of(input.screen)) || !is_seen)
		return;
	note_visit(pointer_surface(), false);
	pointer_scroll(amount, time);
}

const struct pointer_driver input_pointer_driver = { move_to, move_by, button, scroll };

void input_touch_down(int id, struct screen *screen, struct point point, int64_t time)
{
	bool is_taken = input_intercept(
		(struct interception){ INPUT_PRESS, (uint32_t)id, .screen = screen, .point = point });
	if (!waking_admits_press(screen, (struct press){ .code = KEY_CNT + (uint32_t)id }) || is_taken)
		return;
	shell_settle();
	cursor_hide();
	point = to_root(screen, point);
	struct layer *layer = layer_at(&screen->source->root, point);
	struct surface *surface = surface_of(layer);
	input.fingers[id] = (struct spot){ screen, point };
	if (press_on(layer) && surface)
		touch_down(id, surface, within(surface, screen->source, point), time);
}

void input_touch_move(int id, struct point point, int64_t time)
{
	struct spot *finger = &input.fingers[id];
	input_intercept((struct interception){ INPUT_MOVE, (uint32_t)id, .point = point });
	if (!touch_surface(id) || !waking_admits(finger->screen))
		return;
	finger->point = to_root(finger->screen, point);
	note_visit(touch_surface(id), true);
	if (drag_grip() == id)
		carry(finger->screen->source, finger->point, time);
	else
		touch_move(id, within(touch_surface(id), finger->screen->source, finger->point), time);
}

void input_touch_end(int id, bool is_cancelled, int64_t time)
{
	input_intercept((struct interception){ INPUT_RELEASE, (uint32_t)id });
	waking_release((struct press){ .code = KEY_CNT + (uint32_t)id });
	if (is_cancelled)
		touch_cancel(id);
	else
		touch_up(id, time);
}

static void key(const char *device, uint32_t code, bool pressed, int64_t time)
{
	struct key_source *devices =
		key_devices_note(device, keymap_names_of(config_input(device)), code, pressed);
	if (!devices || !input_note_key(NULL, devices->keymap, code, pressed))
		return;
	xkb_keysym_t symbol = xkb_state_key_get_one_sym(devices->keymap->state, code + EVDEV_TO_XKB);
	if (!pressed || symbol < XKB_KEY_XF86Switch_VT_1 || symbol > XKB_KEY_XF86Switch_VT_12)
		keyboard_key(devices, code, pressed, time);
	else if (config_input(NULL)->terminal_switch == YES)
		access_switch_terminal((int)(symbol - XKB_KEY_XF86Switch_VT_1) + 1);
	host_set_leds(key_devices_leds());
}

/* NULL if the device lies on a display that is not in use. udev's name for a display may not be that of its
 * framebuffer, so one that is unknown counts only if displays are chosen by name. */
static struct screen *screen_under(const char *configured, const char *by_udev)
{
	struct screen *screen =
		configured || by_udev ? screen_named(configured ? configured : by_udev) : NULL;
	if (!screen && !configured && (!by_udev || config_display(by_udev)->enabled == YES))
		return screen_built_in();
	return screen && screen->window ? screen : NULL;
}

static struct point kept_within(struct point point, double width, double height, double rim)
{
	return (struct point){ point.x > rim ? MIN(point.x, width - rim) : rim,
		point.y > rim ? MIN(point.y, height - rim) : rim };
}

static void from_absolute_device(const struct lamina_hal_input_event *event)
{
	const struct input_settings *settings = config_input(event->device);
	bool is_on_all = settings->display && strcmp(settings->display, "*") == 0;
	struct screen *screen = is_on_all ? screens : screen_under(settings->display, event->display);
	if (calibration_take(event))
		return;
	/* The button of a panel that poses as a mouse follows its jump. */
	input.is_astray |= !screen && event->type == LAMINA_HAL_POINTER_TO;
	if (!screen) {
		if (event->type == LAMINA_HAL_TOUCH_DOWN)
			log_warning("'%s' lies on %s, which is not in use",
				event->device ? event->device : "a device",
				settings->display ? settings->display : event->display);
		return;
	}
	const double *matrix = settings->calibration;
	double x = matrix[0] * event->x + matrix[1] * event->y + matrix[2],
	       y = matrix[3] * event->x + matrix[4] * event->y + matrix[5];
	/* A finger on the very rim, or in a margin, still lands on the picture. */
	struct point fraction = kept_within((struct point){ x, y }, 1, 1, 1e-6);
	struct point point = kept_within(map_point(screen_panel_to_upright(screen), fraction),
		screen->geometry.width, screen->geometry.height, 1e-4);
	if (is_on_all)
		screen = screen_on_wall(fraction, &point);
	if (is_on_all && event->type == LAMINA_HAL_TOUCH_MOVE)
		input.fingers[event->code].screen = screen;
	if (event->type == LAMINA_HAL_POINTER_TO)
		input_move_pointer(screen, point, event->time);
	else if (event->type == LAMINA_HAL_TOUCH_DOWN)
		input_touch_down((int)event->code, screen, point, event->time);
	else if (event->type == LAMINA_HAL_TOUCH_MOVE)
		input_touch_move((int)event->code, point, event->time);
}

void input_from_device(const struct lamina_hal_input_event *event)
{
	bool has_slot = event->type >= LAMINA_HAL_TOUCH_DOWN && event->type <= LAMINA_HAL_TOUCH_CANCEL;
	if (!screens->painter || (has_slot && event->code >= FIRST_INJECTED_TOUCH))
		return;
	switch (event->type) {
	case LAMINA_HAL_KEY:
		key(event->device, event->code, event->pressed, event->time);
		break;
	case LAMINA_HAL_BUTTON:
		if (!calibration_take(event))
			button(event->code, event->pressed, event->time);
		break;
	case LAMINA_HAL_POINTER_BY:
		move_by((struct point){ event->x, event->y }, event->time);
		break;
	case LAMINA_HAL_SCROLL_WHEEL:
		scroll(scroll_by_wheel(event->x, event->y), event->time);
		break;
	case LAMINA_HAL_SCROLL_SURFACE:
		scroll((struct scroll){ WL_POINTER_AXIS_SOURCE_FINGER, .pixels = { event->x, event->y } },
			event->time);
		break;
	case LAMINA_HAL_POINTER_TO:
	case LAMINA_HAL_TOUCH_DOWN:
	case LAMINA_HAL_TOUCH_MOVE:
		from_absolute_device(event);
		break;
	case LAMINA_HAL_TOUCH_UP:
		calibration_take(event);
		input_touch_end((int)event->code, false, event->time);
		break;
	case LAMINA_HAL_TOUCH_CANCEL:
		input_touch_end((int)event->code, true, event->time);
		break;
	case LAMINA_HAL_TOUCH_FRAME:
		touch_frame();
		break;
	}
	waking_note_device();
}
