#include "clients/liblamina/input.h"

#include <stdlib.h>

static void report(struct input *input, const struct spot *spot, struct lamina_event event)
{
	event.layer = spot->layer;
	event.x = wl_fixed_to_double(spot->x);
	event.y = wl_fixed_to_double(spot->y);
	if (spot->layer)
		events_push(input->display, event);
}

static void report_finger(struct input *input, struct spot *finger, enum lamina_event_type type, int64_t time)
{
	report(input, finger, (struct lamina_event){ type, (uint32_t)finger->id, time });
	if (type == LAMINA_EVENT_TOUCH_UP || type == LAMINA_EVENT_TOUCH_CANCEL)
		finger->layer = NULL;
}

static struct spot *find_finger(struct input *input, int32_t id)
{
	for (int i = 0; i < MAX_FINGERS; i++)
		if (input->fingers[i].layer && input->fingers[i].id == id)
			return &input->fingers[i];
	return NULL;
}

static void on_touch_down(void *data, struct wl_touch *touch, uint32_t serial, uint32_t time,
	struct wl_surface *surface, int32_t id, wl_fixed_t x, wl_fixed_t y)
{
	struct input *input = data;
	for (struct spot *finger = input->fingers; finger < input->fingers + MAX_FINGERS; finger++) {
		if (!finger->layer) {
			*finger = (struct spot){ layer_of(surface), id, x, y };
			report_finger(input, finger, LAMINA_EVENT_TOUCH_DOWN, events_time(time));
			return;
		}
	}
}

static void on_touch_up(void *input, struct wl_touch *touch, uint32_t serial, uint32_t time, int32_t id)
{
	struct spot *finger = find_finger(input, id);
	if (finger)
		report_finger(input, finger, LAMINA_EVENT_TOUCH_UP, events_time(time));
}

static void on_touch_motion(
	void *input, struct wl_touch *touch, uint32_t time, int32_t id, wl_fixed_t x, wl_fixed_t y)
{
	struct spot *finger = find_finger(input, id);
	if (!finger)
		return;
	*finger = (struct spot){ finger->layer, id, x, y };
	report_finger(input, finger, LAMINA_EVENT_TOUCH_MOVE, events_time(time));
}

static void on_touch_frame(void *data, struct wl_touch *touch) {}

static void on_touch_cancel(void *data, struct wl_touch *touch)
{
	struct input *input = data;
	for (int i = 0; i < MAX_FINGERS; i++)
		report_finger(input, &input->fingers[i], LAMINA_EVENT_TOUCH_CANCEL, 0);
}

static void on_enter(void *data, struct wl_pointer *pointer, uint32_t serial, struct wl_surface *surface,
	wl_fixed_t x, wl_fixed_t y)
{
	struct input *input = data;
	input->mouse = (struct spot){ layer_of(surface), 0, x, y };
	input->cursor.enter_serial = serial;
	cursor_apply(input);
	report(input, &input->mouse, (struct lamina_event){ LAMINA_EVENT_POINTER_ENTER });
}

static void on_leave(void *data, struct wl_pointer *pointer, uint32_t serial, struct wl_surface *surface)
{
	struct input *input = data;
	report(input, &input->mouse, (struct lamina_event){ LAMINA_EVENT_POINTER_LEAVE });
	input->mouse.layer = NULL;
}

static void on_motion(void *data, struct wl_pointer *pointer, uint32_t time, wl_fixed_t x, wl_fixed_t y)
{
	struct input *input = data;
	input->mouse = (struct spot){ input->mouse.layer, 0, x, y };
	report(input, &input->mouse,
		(struct lamina_event){ LAMINA_EVENT_POINTER_MOVE, 0, events_time(time) });
}

static void on_button(void *data, struct wl_pointer *pointer, uint32_t serial, uint32_t time, uint32_t code,
	uint32_t pressed)
{
	struct input *input = data;
	enum lamina_event_type type = pressed ? LAMINA_EVENT_BUTTON_DOWN : LAMINA_EVENT_BUTTON_UP;
	report(input, &input->mouse, (struct lamina_event){ type, code, events_time(time) });
}

static void on_axis(void *data, struct wl_pointer *pointer, uint32_t time, uint32_t axis, wl_fixed_t value)
{
	struct input *input = data;
	struct lamina_event event = { LAMINA_EVENT_SCROLL, 0, events_time(time) };
	*(axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? &event.scroll_y : &event.scroll_x) =
		wl_fixed_to_double(value);
	report(input, &input->mouse, event);
}

static void on_capabilities(void *data, struct wl_seat *seat, uint32_t has)
{
	static const struct wl_touch_listener touch = { on_touch_down, on_touch_up, on_touch_motion,
		on_touch_frame, on_touch_cancel };
	static const struct wl_pointer_listener pointer = { on_enter, on_leave, on_motion, on_button,
		on_axis };
	struct input *input = data;
	if (has & WL_SEAT_CAPABILITY_TOUCH && !input->touch && (input->touch = wl_seat_get_touch(seat)))
		wl_touch_add_listener(input->touch, &touch, input);
	if (has & WL_SEAT_CAPABILITY_POINTER && !input->pointer &&
		(input->pointer = wl_seat_get_pointer(seat)))
		wl_pointer_add_listener(input->pointer, &pointer, input);
	if (has & WL_SEAT_CAPABILITY_KEYBOARD && !input->keyboard.proxy)
		keyboard_init(&input->keyboard, input->display, wl_seat_get_keyboard(seat));
}

static void on_seat_name(void *data, struct wl_seat *seat, const char *name) {}

struct input *input_require(struct lamina *display)
{
	static const struct wl_seat_listener listener = { on_capabilities, on_seat_name };
	if (display->input)
		return display->input;
	if (!display->seat_name)
		return fail_null(ENOTSUP, "the server has no seat");
	struct input *input = calloc(1, sizeof *input);
	if (!input ||
		!(input->seat = wl_registry_bind(display->registry, display->seat_name, &wl_seat_interface,
			  WL_KEYBOARD_REPEAT_INFO_SINCE_VERSION))) {
		free(input);
		return fail_null(ENOMEM, "out of memory");
	}
	input->display = display;
	wl_seat_add_listener(input->seat, &listener, input);
	display->input = input;
	/* The seat's devices are asked for in the answer, and so before anything that the app draws. */
	return lamina_sync(display) == 0 ? input : NULL;
}

void input_destroy(struct input *input)
{
	if (!input)
		return;
	keyboard_finish(&input->keyboard);
	text_finish(&input->text);
	cursor_finish(&input->cursor);
	if (input->touch)
		wl_touch_destroy(input->touch);
	if (input->pointer)
		wl_pointer_destroy(input->pointer);
	wl_seat_destroy(input->seat);
	free(input);
}

void input_forget(struct input *input, const struct lamina_layer *layer)
{
	if (!input)
		return;
	for (int i = 0; i < MAX_FINGERS; i++)
		if (input->fingers[i].layer == layer)
			input->fingers[i].layer = NULL;
	if (input->mouse.layer == layer)
		input->mouse.layer = NULL;
	if (input->text.focus == layer)
		input->text.focus = NULL;
	if (input->keyboard.focus == layer)
		keyboard_drop_focus(&input->keyboard);
}

void input_repeat_key(struct input *input)
{
	if (input)
		keyboard_repeat(&input->keyboard);
}
