#include "protocol/virtual_pointer.h"
#include "wlr-virtual-pointer-unstable-v1-server.h"

#include <linux/input-event-codes.h>
#include <stdlib.h>

struct virtual_pointer {
	struct wl_resource *resource;
	struct output *output;
	bool held[BTN_JOYSTICK - BTN_MISC];
};

static const struct pointer_driver *driver;

static void motion(
	struct wl_client *client, struct wl_resource *resource, uint32_t time, wl_fixed_t x, wl_fixed_t y)
{
	driver->move_by((struct point){ wl_fixed_to_double(x), wl_fixed_to_double(y) }, time_now());
}

static void motion_absolute(struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t x,
	uint32_t y, uint32_t width, uint32_t height)
{
	struct virtual_pointer *pointer = object_of(resource);
	if (width && height)
		driver->move_to(
			pointer->output, (struct point){ (double)x / width, (double)y / height }, time_now());
}

static void button(
	struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t code, uint32_t state)
{
	struct virtual_pointer *pointer = object_of(resource);
	if (code - BTN_MISC >= LENGTH(pointer->held) || pointer->held[code - BTN_MISC] == (state != 0))
		return;
	pointer->held[code - BTN_MISC] = state;
	driver->button(code, state, time_now());
}

static void scroll(struct wl_resource *resource, uint32_t axis, double amount, bool is_wheel)
{
	bool vertical = axis == WL_POINTER_AXIS_VERTICAL_SCROLL;
	if (axis > WL_POINTER_AXIS_HORIZONTAL_SCROLL)
		resource_error(
			resource, ZWLR_VIRTUAL_POINTER_V1_ERROR_INVALID_AXIS, "there is no axis %u", axis);
	else
		driver->scroll((struct scroll){ vertical ? 0 : amount, vertical ? amount : 0, is_wheel },
			time_now());
}

static void axis(struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t which,
	wl_fixed_t value)
{
	scroll(resource, which, wl_fixed_to_double(value), false);
}

static void axis_stop(struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t which)
{
	scroll(resource, which, 0, false);
}

static void axis_discrete(struct wl_client *client, struct wl_resource *resource, uint32_t time,
	uint32_t which, wl_fixed_t value, int32_t notches)
{
	if (notches)
		scroll(resource, which, notches * 120.0, true);
}

/* The request that scrolls already tells a wheel from a finger. */
static void axis_source(struct wl_client *client, struct wl_resource *resource, uint32_t source)
{
	if (source > WL_POINTER_AXIS_SOURCE_WHEEL_TILT)
		resource_error(resource, ZWLR_VIRTUAL_POINTER_V1_ERROR_INVALID_AXIS_SOURCE,
			"there is no source %u", source);
}

/* Each request has already been sent on as a frame of its own. */
static void frame(struct wl_client *client, struct wl_resource *resource) {}

static void on_destroyed(struct wl_resource *resource)
{
	for (uint32_t code = BTN_MISC; code < BTN_JOYSTICK; code++)
		button(NULL, resource, 0, code, false);
	free(object_of(resource));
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
