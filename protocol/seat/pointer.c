#include "protocol/seat/private.h"

enum { NOTCH = 120 };

struct wl_signal pointer_entering = EMPTY_SIGNAL(pointer_entering);

static struct {
	void (*set_cursor)(struct layer *image);
	void (*set_arrow)(void);
	struct surface_watch focus;
	struct wl_listener focus_destroyed;
	struct point point;
	uint32_t enter_serial;
	/* These three go by button code modulo 64. */
	uint64_t held;
	uint64_t withheld; /* no client is owed their release */
	uint32_t codes[64];
	int32_t part_notch[2]; /* by axis, for clients that know only whole notches */
} pointer;

#define for_each_pointer(resource, surface) \
	wl_resource_for_each (resource, &(surface)->client->resources[CLIENT_POINTERS])

void pointer_send_frames(const struct surface *surface)
{
	struct wl_resource *resource;
	for_each_pointer (resource, surface)
		if (wl_resource_get_version(resource) >= WL_POINTER_FRAME_SINCE_VERSION)
			wl_pointer_send_frame(resource);
}

static void send_enter(struct wl_resource *resource)
{
	wl_pointer_send_enter(resource, pointer.enter_serial, pointer.focus.surface->resource,
		to_wire_fixed(pointer.point.x), to_wire_fixed(pointer.point.y));
}

struct surface *pointer_surface(void)
{
	return pointer.focus.surface;
}

static void send_button(const struct surface *surface, uint32_t button, bool pressed, int64_t time)
{
	uint32_t serial = client_next_serial(surface->client);
	struct wl_resource *resource;
	for_each_pointer (resource, surface)
		wl_pointer_send_button(resource, serial, wire_time(time), button, pressed);
	pointer_send_frames(surface);
}

/* No `leave` can name a surface that is gone, so only releases tell its client that the buttons are up. */
static void on_focus_destroyed(struct wl_listener *listener, void *surface)
{
	for (size_t i = 0; i < LENGTH(pointer.codes); i++)
		if ((pointer.held & ~pointer.withheld) >> i & 1)
			send_button(surface, pointer.codes[i], false, time_now());
	pointer.withheld |= pointer.held;
	wl_list_remove(&listener->link);
}

static void leave(const struct surface *old, const struct surface *next)
{
	wl_list_remove(&pointer.focus_destroyed.link);
	outbox_withdraw(old->client, &pointer.point);
	if (outbox_withdraw(old->client, &pointer.focus))
		return;
	uint32_t serial = client_next_serial(old->client);
	struct wl_resource *resource;
	for_each_pointer (resource, old)
		wl_pointer_send_leave(resource, serial, old->resource);
	/* The next enter shares the frame, unless it may be withdrawn. */
	if (!next || next->client != old->client || old->client->outbox.queue)
		pointer_send_frames(old);
}

static void change_focus(struct surface *surface)
{
	if (pointer.focus.surface)
		leave(pointer.focus.surface, surface);
	surface_watch_set(&pointer.focus, surface);
	if (!surface)
		return;
	wl_signal_emit(&pointer_entering, surface);
	pointer.focus_destroyed.notify = on_focus_destroyed;
	wl_signal_add(&surface->destroyed, &pointer.focus_destroyed);
	pointer.enter_serial = client_next_serial(surface->client);
	struct wl_resource *resource;
	outbox_begin_state(surface->client, &pointer.focus);
	for_each_pointer (resource, surface)
		send_enter(resource);
	pointer_send_frames(surface);
	outbox_end_state(surface->client);
}

void pointer_move(struct surface *surface, struct point point, int64_t time)
{
	bool has_moved = point.x != pointer.point.x || point.y != pointer.point.y;
	pointer.point = point;
	if (surface != pointer.focus.surface) {
		change_focus(surface);
	} else if (surface && has_moved) {
		struct wl_resource *resource;
		outbox_begin_state(surface->client, &pointer.point);
		for_each_pointer (resource, surface)
			wl_pointer_send_motion(
				resource, wire_time(time), to_wire_fixed(point.x), to_wire_fixed(point.y));
		pointer_send_frames(surface);
		outbox_end_state(surface->client);
	}
}

bool seat_is_pressed(void)
{
	for (int id = 0; id < MAX_TOUCHES; id++)
		if (touch_surface(id))
			return true;
	return pointer.held;
}

int seat_grip(const struct client *client, uint32_t serial)
{
	const struct surface *surface = pointer.focus.surface;
	int grip = surface && surface->client == client && (pointer.held & ~pointer.withheld) ? GRIP_POINTER
											      : GRIP_NONE;
	for (int id = 0; id < MAX_TOUCHES; id++)
		if (touch_surface(id) && touch_surface(id)->client == client &&
			(grip == GRIP_NONE || touch_serial(id) == serial))
			grip = id;
	return grip;
}

void pointer_button(uint32_t button, bool pressed, int64_t time)
{
	struct surface *surface = pointer.focus.surface;
	uint64_t bit = UINT64_C(1) << button % 64;
	pointer.held = pressed ? pointer.held | bit : pointer.held & ~bit;
	pointer.codes[button % 64] = button;
	if (!pressed)
		layout_changed();
	if (!pointer.held)
		drag_release(GRIP_POINTER, true);
	if (pressed && !surface)
		pointer.withheld |= bit;
	else if (pressed)
		pointer.withheld &= ~bit;
	if (!surface || (pointer.withheld & bit))
		return;
	if (pressed)
		seat_note_press(surface);
	send_button(surface, button, pressed, time);
}

static double along(struct point point, uint32_t axis)
{
	double value = axis == WL_POINTER_AXIS_VERTICAL_SCROLL ? point.y : point.x;
	return CLAMP(value, -1e6, 1e6);
}

static void send_axis(struct wl_resource *resource, struct scroll scroll, uint32_t axis,
	int32_t whole_notches, int64_t time)
{
	int version = wl_resource_get_version(resource);
	int32_t notches = (int32_t)along(scroll.notches, axis);
	if (scroll.pixels.x == 0 && scroll.pixels.y == 0 && version >= WL_POINTER_AXIS_STOP_SINCE_VERSION)
		wl_pointer_send_axis_stop(resource, wire_time(time), axis);
	if (along(scroll.pixels, axis) == 0)
		return;
	if (notches && version >= WL_POINTER_AXIS_VALUE120_SINCE_VERSION)
		wl_pointer_send_axis_value120(resource, axis, notches);
	else if (whole_notches && version >= WL_POINTER_AXIS_DISCRETE_SINCE_VERSION)
		wl_pointer_send_axis_discrete(resource, axis, whole_notches);
	wl_pointer_send_axis(resource, wire_time(time), axis, to_wire_fixed(along(scroll.pixels, axis)));
}

void pointer_scroll(struct scroll scroll, int64_t time)
{
	struct surface *surface = pointer.focus.surface;
	if (!surface)
		return;
	int32_t whole_notches[2];
	for (uint32_t axis = 0; axis < 2; axis++) {
		pointer.part_notch[axis] += (int32_t)along(scroll.notches, axis);
		whole_notches[axis] = pointer.part_notch[axis] / NOTCH;
		pointer.part_notch[axis] %= NOTCH;
	}
	struct wl_resource *resource;
	for_each_pointer (resource, surface) {
		int version = wl_resource_get_version(resource);
		bool is_known = scroll.source != WL_POINTER_AXIS_SOURCE_WHEEL_TILT ||
			version >= WL_POINTER_AXIS_SOURCE_WHEEL_TILT_SINCE_VERSION;
		if (version >= WL_POINTER_AXIS_SOURCE_SINCE_VERSION && is_known)
			wl_pointer_send_axis_source(resource, scroll.source);
		for (uint32_t axis = 0; axis < 2; axis++)
			send_axis(resource, scroll, axis, whole_notches[axis], time);
	}
	pointer_send_frames(surface);
}

static void set_cursor(struct wl_client *client, struct wl_resource *resource, uint32_t serial,
	struct wl_resource *surface_resource, int32_t x, int32_t y)
{
	static const struct surface_role role = {
		.name = "cursor", .applied = surface_follow_offset, .tolerates_odd_sizes = true
	};
	struct surface *surface = object_of(surface_resource);
	if (surface && surface->role != &role) {
		if (!surface_can_take_role(surface, &role, resource, WL_POINTER_ERROR_ROLE))
			return;
		surface_set_role(surface, &role, surface);
	}
	if (!pointer.focus.surface || pointer.focus.surface->client != client_from(client))
		return;
	if (surface) {
		surface->layer.placement.x = coordinate_clamp(-(int64_t)x);
		surface->layer.placement.y = coordinate_clamp(-(int64_t)y);
	}
	pointer.set_cursor(surface ? &surface->layer : NULL);
}

void pointer_use_arrow(const struct client *client)
{
	if (pointer.focus.surface && pointer.focus.surface->client == client)
		pointer.set_arrow();
}

void pointer_init(void (*on_set_cursor)(struct layer *image), void (*set_arrow)(void))
{
	pointer = (__typeof__(pointer)){ on_set_cursor, set_arrow };
}

void pointer_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id)
{
	static const struct wl_pointer_interface implementation = { .set_cursor = set_cursor,
		.release = request_destroy };
	struct client *client = client_from(connection);
	struct wl_resource *resource = client_add_resource(
		client, CLIENT_POINTERS, seat, &wl_pointer_interface, id, &implementation);
	if (resource && pointer.focus.surface && pointer.focus.surface->client == client) {
		send_enter(resource);
		pointer_send_frames(pointer.focus.surface);
	}
}
