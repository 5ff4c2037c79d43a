#include "hal/libinput/events.h"

#include <linux/input-event-codes.h>

static void stamp(struct lamina_hal_input_event *out, enum lamina_hal_input_type type, uint64_t microseconds)
{
	out->type = type;
	out->time = (int64_t)microseconds * 1000;
}

static void from_key(struct libinput_event_keyboard *key, struct lamina_hal_input_event *out)
{
	stamp(out, LAMINA_HAL_KEY, libinput_event_keyboard_get_time_usec(key));
	out->code = libinput_event_keyboard_get_key(key);
	out->pressed = libinput_event_keyboard_get_key_state(key) == LIBINPUT_KEY_STATE_PRESSED;
}

static double scrolled(struct libinput_event_pointer *pointer, enum libinput_pointer_axis axis, bool is_wheel)
{
	if (!libinput_event_pointer_has_axis(pointer, axis))
		return 0;
	return is_wheel ? libinput_event_pointer_get_scroll_value_v120(pointer, axis)
			: libinput_event_pointer_get_scroll_value(pointer, axis);
}

static bool from_pointer(
	struct libinput_event *event, enum lamina_hal_input_type type, struct lamina_hal_input_event *out)
{
	struct libinput_event_pointer *pointer = libinput_event_get_pointer_event(event);
	stamp(out, type, libinput_event_pointer_get_time_usec(pointer));
	if (type == LAMINA_HAL_BUTTON) {
		out->code = libinput_event_pointer_get_button(pointer);
		out->pressed =
			libinput_event_pointer_get_button_state(pointer) == LIBINPUT_BUTTON_STATE_PRESSED;
	} else if (type == LAMINA_HAL_POINTER_BY) {
		out->x = libinput_event_pointer_get_dx(pointer);
		out->y = libinput_event_pointer_get_dy(pointer);
	} else if (type == LAMINA_HAL_POINTER_TO) {
		out->x = libinput_event_pointer_get_absolute_x_transformed(pointer, 1);
		out->y = libinput_event_pointer_get_absolute_y_transformed(pointer, 1);
	} else {
		bool is_wheel = type == LAMINA_HAL_SCROLL_WHEEL;
		out->x = scrolled(pointer, LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL, is_wheel);
		out->y = scrolled(pointer, LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL, is_wheel);
	}
	return true;
}

static bool from_touch(
	struct libinput_event *event, enum lamina_hal_input_type type, struct lamina_hal_input_event *out)
{
	struct libinput_event_touch *touch = libinput_event_get_touch_event(event);
	stamp(out, type, libinput_event_touch_get_time_usec(touch));
	if (type != LAMINA_HAL_TOUCH_FRAME)
		out->code = (uint32_t)libinput_event_touch_get_seat_slot(touch);
	if (type == LAMINA_HAL_TOUCH_DOWN || type == LAMINA_HAL_TOUCH_MOVE) {
		out->x = libinput_event_touch_get_x_transformed(touch, 1);
		out->y = libinput_event_touch_get_y_transformed(touch, 1);
	}
	return true;
}

/* A pen is a pointer that jumps, and its tip is the left button. */
static void report_pen(
	struct libinput_event *event, struct lamina_hal_input_event *out, const struct lamina_hal_host *host)
{
	struct libinput_event_tablet_tool *pen = libinput_event_get_tablet_tool_event(event);
	stamp(out, LAMINA_HAL_POINTER_TO, libinput_event_tablet_tool_get_time_usec(pen));
	out->x = libinput_event_tablet_tool_get_x_transformed(pen, 1);
	out->y = libinput_event_tablet_tool_get_y_transformed(pen, 1);
	if (libinput_event_tablet_tool_get_proximity_state(pen) == LIBINPUT_TABLET_TOOL_PROXIMITY_STATE_IN)
		host->input(out);
	out->type = LAMINA_HAL_BUTTON;
	if (libinput_event_get_type(event) == LIBINPUT_EVENT_TABLET_TOOL_TIP) {
		out->code = BTN_LEFT;
		out->pressed = libinput_event_tablet_tool_get_tip_state(pen) == LIBINPUT_TABLET_TOOL_TIP_DOWN;
	} else if (libinput_event_get_type(event) == LIBINPUT_EVENT_TABLET_TOOL_BUTTON) {
		out->code = libinput_event_tablet_tool_get_button(pen) == BTN_STYLUS ? BTN_RIGHT : BTN_MIDDLE;
		out->pressed =
			libinput_event_tablet_tool_get_button_state(pen) == LIBINPUT_BUTTON_STATE_PRESSED;
	}
	if (out->code)
		host->input(out);
}

/* Returns false if there is nothing to report. */
static bool translate(struct libinput_event *event, struct lamina_hal_input_event *out)
{
	switch (libinput_event_get_type(event)) {
	case LIBINPUT_EVENT_KEYBOARD_KEY:
		from_key(libinput_event_get_keyboard_event(event), out);
		return true;
	case LIBINPUT_EVENT_POINTER_BUTTON:
		return from_pointer(event, LAMINA_HAL_BUTTON, out);
	case LIBINPUT_EVENT_POINTER_MOTION:
		return from_pointer(event, LAMINA_HAL_POINTER_BY, out);
	case LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE:
		return from_pointer(event, LAMINA_HAL_POINTER_TO, out);
	case LIBINPUT_EVENT_POINTER_SCROLL_WHEEL:
		return from_pointer(event, LAMINA_HAL_SCROLL_WHEEL, out);
	case LIBINPUT_EVENT_POINTER_SCROLL_FINGER:
	case LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS:
		return from_pointer(event, LAMINA_HAL_SCROLL_SURFACE, out);
	case LIBINPUT_EVENT_TOUCH_DOWN:
		return from_touch(event, LAMINA_HAL_TOUCH_DOWN, out);
	case LIBINPUT_EVENT_TOUCH_MOTION:
		return from_touch(event, LAMINA_HAL_TOUCH_MOVE, out);
	case LIBINPUT_EVENT_TOUCH_UP:
		return from_touch(event, LAMINA_HAL_TOUCH_UP, out);
	case LIBINPUT_EVENT_TOUCH_CANCEL:
		return from_touch(event, LAMINA_HAL_TOUCH_CANCEL, out);
	case LIBINPUT_EVENT_TOUCH_FRAME:
		return from_touch(event, LAMINA_HAL_TOUCH_FRAME, out);
	default:
		return false;
	}
}

void event_report(struct libinput_event *event, const struct lamina_hal_host *host)
{
	struct libinput_device *device = libinput_event_get_device(event);
	struct lamina_hal_input_event out = { .size = sizeof out,
		.device = libinput_device_get_name(device),
		.display = libinput_device_get_output_name(device) };
	enum libinput_event_type type = libinput_event_get_type(event);
	if (type >= LIBINPUT_EVENT_TABLET_TOOL_AXIS && type <= LIBINPUT_EVENT_TABLET_TOOL_BUTTON)
		report_pen(event, &out, host);
	else if (translate(event, &out))
		host->input(&out);
}
