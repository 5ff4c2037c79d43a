#include "protocol/lamina/control.h"
#include "hal/base/text.h"
#include "lamina-control-v1-server.h"
#include "protocol/client.h"
#include "protocol/lamina/private.h"

#include <linux/input-event-codes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 256 };

/* What this client holds down, as bits. */
struct control {
	uint32_t fingers, buttons;
};

static void (*carry_out)(const struct control_request *request);
static struct layer *(*find_layer)(const char *name);

void reply_done(struct wl_resource *reply)
{
	if (reply)
		lamina_reply_v1_send_done(reply);
}

__attribute__((format(printf, 3, 0))) static void say(
	struct wl_resource *reply, uint32_t event, const char *format, va_list arguments)
{
	char text[1000];
	vsnprintf(text, sizeof text, format, arguments);
	text_copy_printable(text, sizeof text, text);
	wl_resource_post_event(reply, event, text);
}

void reply_fail(struct wl_resource *reply, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	if (reply)
		say(reply, LAMINA_REPLY_V1_FAILED, format, arguments);
	va_end(arguments);
}

void reply_remark(struct wl_resource *reply, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	if (reply && wl_resource_get_version(reply) >= LAMINA_REPLY_V1_REMARK_SINCE_VERSION)
		say(reply, LAMINA_REPLY_V1_REMARK, format, arguments);
	va_end(arguments);
}

void reply_records(struct wl_resource *reply, int fd)
{
	if (reply)
		lamina_reply_v1_send_records(reply, fd);
}

void reply_picture(struct wl_resource *reply, const struct gralloc_buffer *picture)
{
	if (reply)
		lamina_reply_v1_send_picture(reply, picture->memory->fd, picture->layout.width,
			picture->layout.height, picture->layout.stride);
}

static void give_up(struct wl_client *client, struct wl_resource *reply)
{
	carry_out(&(struct control_request){ CONTROL_GIVE_UP, reply });
}

static struct wl_resource *create_reply(struct wl_resource *resource, uint32_t id)
{
	static const struct lamina_reply_v1_interface implementation = { .destroy = request_destroy,
		.give_up = give_up };
	return resource_create(resource, &lamina_reply_v1_interface, id, &implementation, NULL, NULL);
}

static void submit(struct wl_resource *resource, uint32_t id, struct control_request request)
{
	if ((request.reply = create_reply(resource, id)))
		carry_out(&request);
}

static void submit_action(struct wl_resource *resource, uint32_t id, struct action action)
{
	action.client = client_of(resource);
	submit(resource, id, (struct control_request){ CONTROL_ACT, .action = &action });
}

static void act(struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_array *bytes)
{
	char *words[MAX_WORDS + 1], fault[COMMAND_FAULT_SIZE] = "these are no words of an action",
				    *all = bytes->data;
	size_t count = 0, start = 0;
	for (size_t i = 0; i < bytes->size && count < MAX_WORDS; i++) {
		if (!all[i]) {
			words[count++] = all + start;
			start = i + 1;
		}
	}
	words[count] = NULL;
	struct line line;
	struct action action;
	if (start == bytes->size && line_parse(&line, words, fault) && verb_is_action(line.verb) &&
		action_read(&action, &line, fault))
		submit_action(resource, id, action);
	else
		reply_fail(create_reply(resource, id), "%s", fault);
}

static struct point to_point(wl_fixed_t x, wl_fixed_t y)
{
	return (struct point){ wl_fixed_to_double(x), wl_fixed_to_double(y) };
}

static void dump(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	submit(resource, id, (struct control_request){ .verb = CONTROL_DUMP });
}

static void latency(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *layer)
{
	submit(resource, id, (struct control_request){ CONTROL_LATENCY, .layer = layer });
}

static void capture(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *display,
	uint32_t view)
{
	submit(resource, id,
		(struct control_request){
			CONTROL_CAPTURE, .display = display, .value = view == LAMINA_CONTROL_V1_VIEW_PANEL });
}

static void wait_still(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *display, uint32_t milliseconds)
{
	submit(resource, id,
		(struct control_request){ CONTROL_WAIT_STILL, .display = display, .value = milliseconds });
}

static void wait_layer(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *layer)
{
	submit(resource, id, (struct control_request){ CONTROL_WAIT_LAYER, .layer = layer });
}

static void wait_reader(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	submit(resource, id, (struct control_request){ .verb = CONTROL_WAIT_READER });
}

static void get_layer(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *name)
{
	client_layer_borrow(resource, id, find_layer(name));
}

static void set_bit(uint32_t *bits, uint32_t index, bool set)
{
	*bits = set ? *bits | 1U << index : *bits & ~(1U << index);
}

static void touch(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *display,
	uint32_t slot, uint32_t phase, wl_fixed_t x, wl_fixed_t y)
{
	if (slot >= CONTROL_FINGERS || phase > LAMINA_CONTROL_V1_PHASE_UP) {
		reply_fail(create_reply(resource, id), "there is no finger %u, or no phase %u", slot, phase);
		return;
	}
	set_bit(&((struct control *)object_of(resource))->fingers, slot, phase != LAMINA_CONTROL_V1_PHASE_UP);
	submit(resource, id,
		(struct control_request){ CONTROL_TOUCH_DOWN + phase, .display = display, .value = slot,
			.point = to_point(x, y) });
}

static void move_pointer(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *display, wl_fixed_t x, wl_fixed_t y)
{
	submit(resource, id,
		(struct control_request){
			CONTROL_MOVE_POINTER, .display = display, .point = to_point(x, y) });
}

static void button(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, uint32_t code, uint32_t pressed)
{
	if (code < BTN_MISC || code >= BTN_JOYSTICK) {
		reply_fail(create_reply(resource, id), "%u is no mouse button", code);
		return;
	}
	set_bit(&((struct control *)object_of(resource))->buttons, code - BTN_MISC, pressed);
	submit(resource, id,
		(struct control_request){ pressed ? CONTROL_PRESS : CONTROL_RELEASE, .value = code });
}

static void scroll(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, int32_t right, int32_t down)
{
	submit(resource, id, (struct control_request){ CONTROL_SCROLL, .point = { right, down } });
}

static void set_power(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *display, uint32_t on)
{
	submit_action(
		resource, id, (struct action){ VERB_SCREEN, NULL, display, { on ? SCREEN_ON : SCREEN_OFF } });
}

static void rotate(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *display,
	uint32_t degrees)
{
	if (degrees % 90 || degrees >= 360)
		reply_fail(create_reply(resource, id), "the rotation is 0, 90, 180 or 270, not %u", degrees);
	else
		submit_action(
			resource, id, (struct action){ VERB_ROTATE, NULL, display, { (int32_t)degrees } });
}

static void calibrate(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *display)
{
	submit(resource, id, (struct control_request){ CONTROL_CALIBRATE, .display = display });
}

static void status(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	submit(resource, id, (struct control_request){ .verb = CONTROL_STATUS });
}

static void environment(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	submit(resource, id, (struct control_request){ .verb = CONTROL_ENVIRONMENT });
}

static void set_brightness(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *display, uint32_t percent)
{
	submit_action(resource, id,
		(struct action){ VERB_BRIGHTNESS, NULL, display, { (int32_t)MIN(percent, 100) } });
}

static void order_app(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *app, uint32_t order)
{
	if (order > LAMINA_CONTROL_V1_ORDER_RESTART)
		reply_fail(create_reply(resource, id), "there is no order %u", order);
	else
		submit_action(resource, id, (struct action){ VERB_APP, app, .numbers = { (int32_t)order } });
}

static void raise_window(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *pattern)
{
	submit_action(resource, id, (struct action){ VERB_RAISE, pattern });
}

static void submit_with_masks(struct wl_resource *resource, uint32_t id, struct control_request request,
	const struct wl_array *rectangles)
{
	struct masks masks = { 0 };
	int32_t n[4];
	if (rectangles->size % sizeof n || rectangles->size > MAX_MASKS * sizeof n) {
		reply_fail(
			create_reply(resource, id), "the masks are up to %d times four numbers", MAX_MASKS);
		return;
	}
	for (size_t at = 0; at < rectangles->size; at += sizeof n) {
		memcpy(n, (const char *)rectangles->data + at, sizeof n);
		masks.boxes[masks.count++] = box_at(n[0], n[1], n[2], n[3]);
	}
	request.masks = masks.count ? &masks : NULL;
	submit(resource, id, request);
}

static void wait_still_outside(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *display, uint32_t milliseconds, struct wl_array *masks)
{
	submit_with_masks(resource, id,
		(struct control_request){ CONTROL_WAIT_STILL, .display = display, .value = milliseconds },
		masks);
}

static void capture_alive(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *display, uint32_t view, int32_t x, int32_t y, int32_t width, int32_t height,
	struct wl_array *masks)
{
	submit_with_masks(resource, id,
		(struct control_request){ CONTROL_CAPTURE_ALIVE, .display = display,
			.region = box_at(x, y, width, height),
			.value = view == LAMINA_CONTROL_V1_VIEW_PANEL },
		masks);
}

static void wait_window(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *layer, const char *title, uint32_t gone)
{
	submit(resource, id,
		(struct control_request){
			gone ? CONTROL_WAIT_GONE : CONTROL_WAIT_LAYER, .layer = layer, .title = title });
}

static void wait_press(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	submit(resource, id, (struct control_request){ .verb = CONTROL_WAIT_PRESS });
}

static void wait_x11(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	submit(resource, id, (struct control_request){ .verb = CONTROL_WAIT_X11 });
}

static void key(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, uint32_t code, uint32_t pressed)
{
	if (code == KEY_RESERVED || code > KEY_MAX)
		reply_fail(create_reply(resource, id), "%u is no key", code);
	else
		submit(resource, id,
			(struct control_request){
				pressed ? CONTROL_KEY_DOWN : CONTROL_KEY_UP, .value = code });
}

static void close_window(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *pattern)
{
	submit_action(resource, id, (struct action){ VERB_CLOSE, pattern });
}

static void resize(struct wl_client *client, struct wl_resource *resource, uint32_t id, const char *display,
	int32_t width, int32_t height)
{
	submit_action(resource, id, (struct action){ VERB_RESIZE, NULL, display, { width, height } });
}

static void on_destroyed(struct wl_resource *resource)
{
	struct control *control = object_of(resource);
	for (uint32_t i = 0; i < 32; i++) {
		if (control->fingers >> i & 1)
			carry_out(&(struct control_request){ CONTROL_TOUCH_UP, .value = i });
		if (control->buttons >> i & 1)
			carry_out(&(struct control_request){ CONTROL_RELEASE, .value = BTN_MISC + i });
	}
	free(control);
}

static void on_bound(struct wl_resource *resource)
{
	object_attach(resource, sizeof(struct control), on_destroyed);
}

bool control_create(struct wl_display *display, void (*handler)(const struct control_request *request),
	struct layer *(*finder)(const char *name), bool (*may_act)(const struct client *client))
{
	static const struct lamina_control_v1_interface implementation = {
		.destroy = request_destroy,
		.dump = dump,
		.latency = latency,
		.capture = capture,
		.wait_still = wait_still,
		.wait_layer = wait_layer,
		.wait_reader = wait_reader,
		.get_layer = get_layer,
		.touch = touch,
		.move_pointer = move_pointer,
		.button = button,
		.scroll = scroll,
		.set_power = set_power,
		.rotate = rotate,
		.calibrate = calibrate,
		.status = status,
		.set_brightness = set_brightness,
		.order_app = order_app,
		.raise = raise_window,
		.wait_still_outside = wait_still_outside,
		.wait_window = wait_window,
		.wait_press = wait_press,
		.wait_x11 = wait_x11,
		.key = key,
		.close = close_window,
		.resize = resize,
		.capture_alive = capture_alive,
		.environment = environment,
	};
	static const struct global global = { &lamina_control_v1_interface, 6, &implementation, true,
		on_bound };
	static const struct lamina_actions_v1_interface actions = { .destroy = request_destroy, .act = act };
	static struct global actions_global = { &lamina_actions_v1_interface, 6, &actions };
	actions_global.is_for = may_act;
	carry_out = handler;
	find_layer = finder;
	return global_create(display, &global) && global_create(display, &actions_global);
}
