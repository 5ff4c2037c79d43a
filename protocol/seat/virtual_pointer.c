#include "protocol/seat/virtual_pointer.h"
#include "wlr-virtual-pointer-unstable-v1-server.h"

#include <linux/input-event-codes.h>
#include <stdlib.h>

enum { BUTTON_COUNT = BTN_JOYSTICK - BTN_MISC };

struct virtual_pointer {
	struct wl_resource *resource;
	struct output *output;
	bool held[BUTTON_COUNT], wanted[BUTTON_COUNT];
	/* What takes effect with the next frame. */
	struct batch {
		bool jumps, scrolls;
		struct point fraction, distance;
		struct scroll scroll;
	} batch;
};

static const struct pointer_driver *driver;

static struct batch *batch_of(struct wl_resource *resource)
{
	return &((struct virtual_pointer *)object_of(resource))->batch;
}

static void frame(struct wl_client *client, struct wl_resource *resource)
{
	struct virtual_pointer *pointer = object_of(resource);
	int64_t now = time_now();
	if (pointer->batch.jumps)
		driver->move_to(pointer->output, pointer->batch.fraction, now);
	driver->move_by(pointer->batch.distance, now);
	for (uint32_t i = 0; i < BUTTON_COUNT; i++) {
		if (pointer->held[i] != pointer->wanted[i])
			driver->button(BTN_MISC + i, pointer->wanted[i], now);
		pointer->held[i] = pointer->wanted[i];
	}
	if (pointer->batch.scrolls)
		driver->scroll(pointer->batch.scroll, now);
	pointer->batch = (struct batch){ 0 };
}

static void motion(
	struct wl_client *client, struct wl_resource *resource, uint32_t time, wl_fixed_t x, wl_fixed_t y)
{
	batch_of(resource)->distance.x += wl_fixed_to_double(x);
	batch_of(resource)->distance.y += wl_fixed_to_double(y);
}

static void motion_absolute(struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t x,
	uint32_t y, uint32_t width, uint32_t height)
{
	struct batch *batch = batch_of(resource);
	if (!width || !height)
		return;
	batch->jumps = true;
	batch->fraction = (struct point){ (double)x / width, (double)y / height };
	batch->distance = (struct point){ 0 };
}

static void button(
	struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t code, uint32_t state)
{
	struct virtual_pointer *pointer = object_of(resource);
	uint32_t index = code - BTN_MISC;
	if (index >= BUTTON_COUNT)
		return;
	/* A whole click within one frame must not cancel out. */
	if (pointer->wanted[index] != pointer->held[index])
		frame(client, resource);
	pointer->wanted[index] = state;
}

static void axis_discrete(struct wl_client *client, struct wl_resource *resource, uint32_t time,
	uint32_t which, wl_fixed_t value, int32_t notches)
{
	struct scroll *scroll = &batch_of(resource)->scroll;
	bool vertical = which == WL_POINTER_AXIS_VERTICAL_SCROLL;
	if (which > WL_POINTER_AXIS_HORIZONTAL_SCROLL)
		resource_error(
			resource, ZWLR_VIRTUAL_POINTER_V1_ERROR_INVALID_AXIS, "there is no axis %u", which);
	batch_of(resource)->scrolls = true;
	*(vertical ? &scroll->pixels.y : &scroll->pixels.x) += wl_fixed_to_double(value);
	*(vertical ? &scroll->notches.y : &scroll->notches.x) += notches * 120.0;
}

static void axis(struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t which,
	wl_fixed_t value)
{
	axis_discrete(client, resource, time, which, value, 0);
}

static void axis_stop(struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t which)
{
	axis_discrete(client, resource, time, which, 0, 0);
}

static void axis_source(struct wl_client *client, struct wl_resource *resource, uint32_t source)
{
	if (source > WL_POINTER_AXIS_SOURCE_WHEEL_TILT)
		resource_error(resource, ZWLR_VIRTUAL_POINTER_V1_ERROR_INVALID_AXIS_SOURCE,
			"there is no source %u", source);
	else
		batch_of(resource)->scroll.source = source;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct virtual_pointer *pointer = object_of(resource);
	for (uint32_t i = 0; i < BUTTON_COUNT; i++)
		if (pointer->held[i])
			driver->button(BTN_MISC + i, false, time_now());
	free(pointer);
}

static void create_with_output(struct wl_client *client, struct wl_resource *resource,
	struct wl_resource *seat, struct wl_resource *output, uint32_t id)
{
	static const struct zwlr_virtual_pointer_v1_interface implementation = {
		.motion = motion,
		.motion_absolute = motion_absolute,
		.button = button,
		.axis = axis,
		.frame = frame,
		.axis_source = axis_source,
		.axis_stop = axis_stop,
		.axis_discrete = axis_discrete,
		.destroy = request_destroy,
	};
	struct virtual_pointer *pointer = object_create(resource, &zwlr_virtual_pointer_v1_interface, id,
		&implementation, sizeof *pointer, on_destroyed);
	if (pointer)
		pointer->output = object_of(output);
}

static void create(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *seat, uint32_t id)
{
	create_with_output(client, resource, seat, NULL, id);
}

bool virtual_pointer_create(struct wl_display *display, const struct pointer_driver *given)
{
	static const struct zwlr_virtual_pointer_manager_v1_interface implementation = {
		.create_virtual_pointer = create,
		.destroy = request_destroy,
		.create_virtual_pointer_with_output = create_with_output,
	};
	static const struct global global = { &zwlr_virtual_pointer_manager_v1_interface, 2, &implementation,
		.admin_only = true };
	driver = given;
	return global_create(display, &global);
}
