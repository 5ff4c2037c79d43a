#include "hal/evdev/source.h"

#include <errno.h>
#include <stdlib.h>

static bool has(const struct source *source, unsigned type, unsigned code)
{
	return libevdev_has_event_code(source->evdev, type, code);
}

static bool is_button(unsigned code)
{
	return code >= BTN_MOUSE && code < BTN_JOYSTICK;
}

static bool is_key(unsigned code)
{
	return code < BTN_MISC || (code >= KEY_OK && code < BTN_DPAD_UP) ||
		(code >= KEY_ALS_TOGGLE && code < BTN_TRIGGER_HAPPY);
}

void source_init(struct source *source, struct sources *all, struct libevdev *evdev)
{
	*source = (struct source){ all, evdev };
	for (unsigned code = KEY_ESC; code < KEY_CNT; code++)
		source->kinds |= is_key(code) && has(source, EV_KEY, code) ? LAMINA_HAL_HAS_KEYS : 0;
	bool is_direct = libevdev_has_property(evdev, INPUT_PROP_DIRECT),
	     clicks = has(source, EV_KEY, BTN_LEFT);
	bool has_axes = has(source, EV_ABS, ABS_X) && has(source, EV_ABS, ABS_Y);
	source->has_slots = libevdev_get_num_slots(evdev) > 0;
	/* A gamepad's many axes may run on into these, and then include the one before them. */
	bool has_fingers = has(source, EV_ABS, ABS_MT_POSITION_X) && has(source, EV_ABS, ABS_MT_POSITION_Y) &&
		(source->has_slots || !has(source, EV_ABS, ABS_MT_SLOT - 1));
	bool is_touchpad = has(source, EV_KEY, BTN_TOOL_FINGER) && !is_direct;
	if (has_axes && has(source, EV_KEY, BTN_TOOL_PEN))
		source->kinds |= LAMINA_HAL_HAS_PEN;
	/* A panel that poses as a mouse has a button, and may have BTN_TOUCH too. */
	else if (has_axes && clicks && !is_touchpad &&
		!(is_direct && (has_fingers || has(source, EV_KEY, BTN_TOUCH))))
		source->kinds |= LAMINA_HAL_HAS_POINTER;
	else if (has_axes && !is_touchpad &&
		(has(source, EV_KEY, BTN_TOUCH) || has(source, EV_ABS, ABS_PRESSURE)))
		source->kinds |= LAMINA_HAL_HAS_TOUCH;
	source->is_absolute = source->kinds & (LAMINA_HAL_HAS_PEN | LAMINA_HAL_HAS_POINTER);
	source->is_multi_touch = has_fingers && !is_touchpad && !(source->kinds & LAMINA_HAL_HAS_POINTER);
	source->kinds |= source->is_multi_touch ? LAMINA_HAL_HAS_TOUCH : 0;
	source->kinds |=
		has(source, EV_REL, REL_X) || has(source, EV_REL, REL_WHEEL) ? LAMINA_HAL_HAS_POINTER : 0;
}

static void emit(const struct source *source, struct lamina_hal_input_event event)
{
	event.size = sizeof event;
	event.time = source->time;
	event.device = libevdev_get_name(source->evdev);
	source->all->host->input(&event);
}

/* As libinput has it, so that one calibration serves both. */
static double fraction(const struct source *source, unsigned axis, int value)
{
	double least = libevdev_get_abs_minimum(source->evdev, axis);
	return (value - least) / MAX(libevdev_get_abs_maximum(source->evdev, axis) - least + 1, 1);
}

static int value_of(const struct source *source, unsigned type, unsigned code)
{
	return libevdev_get_event_value(source->evdev, type, code);
}

static void set_key(struct source *source, unsigned code, bool pressed)
{
	if (source->is_down[code] == pressed)
		return;
	source->is_down[code] = pressed;
	emit(source,
		(struct lamina_hal_input_event){ .type = is_key(code) ? LAMINA_HAL_KEY : LAMINA_HAL_BUTTON,
			.code = code,
			.pressed = pressed });
}

static void report_keys(struct source *source)
{
	bool is_pen = source->kinds & LAMINA_HAL_HAS_PEN;
	for (size_t i = 0; i < source->changed_key_count; i++) {
		unsigned code = source->changed_keys[i] >> 1;
		bool pressed = source->changed_keys[i] & 1;
		/* On a device for both, BTN_TOUCH is also a finger's. */
		if (is_pen && code == BTN_TOUCH)
			set_key(source, BTN_LEFT,
				pressed &&
					(!source->is_multi_touch || value_of(source, EV_KEY, BTN_TOOL_PEN)));
		else if (is_pen && (code == BTN_STYLUS || code == BTN_STYLUS2))
			set_key(source, code == BTN_STYLUS ? BTN_RIGHT : BTN_MIDDLE, pressed);
		else if (is_key(code) ||
			(is_button(code) && source->kinds & (LAMINA_HAL_HAS_POINTER | LAMINA_HAL_HAS_PEN)))
			set_key(source, code, pressed);
	}
	source->changed_key_count = 0;
}

static void report_pointer(struct source *source)
{
	bool is_a_finger = source->is_multi_touch && !value_of(source, EV_KEY, BTN_TOOL_PEN);
	if (source->has_jumped && source->is_absolute && !is_a_finger)
		emit(source,
			(struct lamina_hal_input_event){ .type = LAMINA_HAL_POINTER_TO,
				.x = fraction(source, ABS_X, value_of(source, EV_ABS, ABS_X)),
				.y = fraction(source, ABS_Y, value_of(source, EV_ABS, ABS_Y)) });
	if (source->moved[0] || source->moved[1])
		emit(source,
			(struct lamina_hal_input_event){ .type = LAMINA_HAL_POINTER_BY,
				.x = source->moved[0],
				.y = source->moved[1] });
	if (source->turned[0] || source->turned[1])
		emit(source,
			(struct lamina_hal_input_event){ .type = LAMINA_HAL_SCROLL_WHEEL,
				.x = source->turned[0] * 120,
				.y = source->turned[1] * -120 });
	source->has_jumped = false;
	source->moved[0] = source->moved[1] = source->turned[0] = source->turned[1] = 0;
}

static void lift(struct source *source, const struct finger *finger, enum lamina_hal_input_type how)
{
	source->all->touches &= ~(1U << finger->slot);
	emit(source, (struct lamina_hal_input_event){ .type = how, .code = finger->slot });
}

static void add_finger(struct fingers *fingers, int origin, int id, int x, int y)
{
	if (fingers->count < MAX_FINGERS)
		fingers->all[fingers->count++] = (struct finger){ origin, id, x, y };
}

static void list_finger(struct source *source)
{
	if (source->has_finger && !source->has_slots)
		add_finger(&source->listed, -1,
			has(source, EV_ABS, ABS_MT_TRACKING_ID) ? value_of(source, EV_ABS, ABS_MT_TRACKING_ID)
								: -1,
			value_of(source, EV_ABS, ABS_MT_POSITION_X),
			value_of(source, EV_ABS, ABS_MT_POSITION_Y));
	source->has_finger = false;
}

static struct fingers read_fingers(struct source *source)
{
	struct fingers fingers = { 0 };
	const struct libevdev *evdev = source->evdev;
	if (!source->is_multi_touch) {
		if (has(source, EV_KEY, BTN_TOUCH) ? value_of(source, EV_KEY, BTN_TOUCH)
						   : value_of(source, EV_ABS, ABS_PRESSURE) > 0)
			add_finger(&fingers, 0, 0, value_of(source, EV_ABS, ABS_X),
				value_of(source, EV_ABS, ABS_Y));
	} else if (source->has_slots) {
		for (unsigned slot = 0; slot < (unsigned)libevdev_get_num_slots(evdev); slot++) {
			int id = libevdev_get_slot_value(evdev, slot, ABS_MT_TRACKING_ID);
			if (id >= 0)
				add_finger(&fingers, (int)slot, id,
					libevdev_get_slot_value(evdev, slot, ABS_MT_POSITION_X),
					libevdev_get_slot_value(evdev, slot, ABS_MT_POSITION_Y));
		}
	} else if (!source->is_released) {
		list_finger(source);
		fingers = source->listed;
	}
	return fingers;
}

/* Which of `now`, but for the bits that are `taken`, is that finger; or -1. Where the device does not tell
 * them apart, it is the nearest. */
static int follow(const struct finger *finger, const struct fingers *now, uint32_t taken)
{
	int found = -1;
	int64_t least = INT64_MAX;
	for (int i = 0; i < now->count; i++) {
		const struct finger *other = &now->all[i];
		int64_t distance =
			llabs((int64_t)other->x - finger->x) + llabs((int64_t)other->y - finger->y);
		if (!(taken >> i & 1) && other->origin == finger->origin && other->id == finger->id &&
			distance < least) {
			found = i;
			least = distance;
		}
	}
	return found;
}

static void place_finger(struct source *source, const struct finger *finger, enum lamina_hal_input_type how)
{
	emit(source,
		(struct lamina_hal_input_event){ .type = how,
			.code = finger->slot,
			.x = fraction(source, source->is_multi_touch ? ABS_MT_POSITION_X : ABS_X, finger->x),
			.y = fraction(
				source, source->is_multi_touch ? ABS_MT_POSITION_Y : ABS_Y, finger->y) });
}

/* By comparing states, which is also right after events have been dropped. */
static void report_fingers(struct source *source, struct fingers now)
{
	const struct fingers before = source->fingers;
	bool has_news = false;
	uint32_t followed = 0;
	source->fingers.count = 0;
	for (const struct finger *finger = before.all; finger < before.all + before.count; finger++) {
		int index = follow(finger, &now, followed);
		if (index >= 0 &&
			follow(&now.all[index], &before, (1U << (finger - before.all)) - 1) ==
				finger - before.all) {
			followed |= 1U << index;
			now.all[index].slot = finger->slot;
			if (now.all[index].x == finger->x && now.all[index].y == finger->y)
				continue;
			place_finger(source, &now.all[index], LAMINA_HAL_TOUCH_MOVE);
		} else {
			lift(source, finger, LAMINA_HAL_TOUCH_UP);
		}
		has_news = true;
	}
	for (int i = 0; i < now.count; i++) {
		if (!(followed >> i & 1)) {
			if (source->all->touches == UINT32_MAX)
				continue;
			now.all[i].slot = (uint32_t)__builtin_ctz(~source->all->touches);
			source->all->touches |= 1U << now.all[i].slot;
			place_finger(source, &now.all[i], LAMINA_HAL_TOUCH_DOWN);
			has_news = true;
		}
		source->fingers.all[source->fingers.count++] = now.all[i];
	}
	if (has_news)
		emit(source, (struct lamina_hal_input_event){ .type = LAMINA_HAL_TOUCH_FRAME });
}

static void report(struct source *source)
{
	/* A press belongs where the pointer has got to. */
	report_pointer(source);
	report_keys(source);
	if (source->kinds & LAMINA_HAL_HAS_TOUCH)
		report_fingers(source, read_fingers(source));
	source->listed.count = 0;
	source->has_finger = source->is_released = false;
}

static void note(struct source *source, const struct input_event *event)
{
	source->time = event->input_event_sec * SECOND + event->input_event_usec * INT64_C(1000);
	int32_t step = CLAMP(event->value, INT16_MIN, INT16_MAX);
	unsigned code = event->code;
	if (event->type == EV_SYN && code == SYN_REPORT) {
		report(source);
	} else if (event->type == EV_SYN && code == SYN_MT_REPORT) {
		list_finger(source);
	} else if (event->type == EV_KEY && event->value != 2 && code < KEY_CNT) {
		if (source->changed_key_count == LENGTH(source->changed_keys))
			report_keys(source);
		source->changed_keys[source->changed_key_count++] =
			(uint16_t)(code << 1 | (event->value != 0));
		source->has_jumped |= code == BTN_TOUCH && event->value;
		source->is_released |= code == BTN_TOUCH && !event->value;
	} else if (event->type == EV_REL && (code == REL_X || code == REL_Y)) {
		source->moved[code == REL_Y] += step;
	} else if (event->type == EV_REL && (code == REL_HWHEEL || code == REL_WHEEL)) {
		source->turned[code == REL_WHEEL] += step;
	} else if (event->type == EV_ABS) {
		source->has_jumped |= code == ABS_X || code == ABS_Y;
		source->has_finger |= code == ABS_MT_POSITION_X || code == ABS_MT_POSITION_Y;
	}
}

bool source_read(struct source *source)
{
	/* After a drop, libevdev makes up the events that lead to the device's present state. */
	for (unsigned mode = LIBEVDEV_READ_FLAG_NORMAL;;) {
		struct input_event event;
		int status = libevdev_next_event(source->evdev, mode, &event);
		if (status < 0 && (status != -EAGAIN || mode == LIBEVDEV_READ_FLAG_NORMAL))
			return status == -EAGAIN || status == -EINTR;
		if (status >= 0)
			note(source, &event);
		mode = status == LIBEVDEV_READ_STATUS_SYNC ? LIBEVDEV_READ_FLAG_SYNC
							   : LIBEVDEV_READ_FLAG_NORMAL;
	}
}

void source_finish(struct source *source)
{
	source->time = time_now();
	for (unsigned code = 0; code < KEY_CNT; code++)
		set_key(source, code, false);
	for (int i = 0; i < source->fingers.count; i++)
		lift(source, &source->fingers.all[i], LAMINA_HAL_TOUCH_CANCEL);
	source->fingers.count = 0;
}
