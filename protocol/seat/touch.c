#include "protocol/seat/private.h"

struct touch {
	struct surface *surface; /* NULL while it is up */
	struct wl_listener surface_destroyed;
	bool needs_frame;
	int32_t wire_id;
	uint32_t serial;
};

static struct touch touches[MAX_TOUCHES];

#define for_each_touch(resource, surface) \
	wl_resource_for_each (resource, &(surface)->client->resources[CLIENT_TOUCHES])

struct surface *touch_surface(int id)
{
	return touches[id].surface;
}

uint32_t touch_serial(int id)
{
	return touches[id].serial;
}

static void forget(struct touch *touch)
{
	drag_release((int)(touch - touches), false);
	wl_list_remove(&touch->surface_destroyed.link);
	*touch = (struct touch){ 0 };
	layout_changed();
}

static void send_frame(const struct surface *surface)
{
	struct wl_resource *resource;
	outbox_begin_state(surface->client, &touches->needs_frame);
	for_each_touch (resource, surface)
		wl_touch_send_frame(resource);
	outbox_end_state(surface->client);
	for (struct touch *touch = touches; touch < touches + MAX_TOUCHES; touch++)
		if (touch->surface && touch->surface->client == surface->client)
			touch->needs_frame = false;
}

void touch_frame(void)
{
	for (struct touch *touch = touches; touch < touches + MAX_TOUCHES; touch++)
		if (touch->needs_frame)
			send_frame(touch->surface);
}

static void lift(int id, int64_t time)
{
	struct surface *surface = touches[id].surface;
	if (!surface)
		return;
	uint32_t serial = client_next_serial(surface->client);
	struct wl_resource *resource;
	for_each_touch (resource, surface)
		wl_touch_send_up(resource, serial, wire_time(time), touches[id].wire_id);
	send_frame(surface);
	forget(&touches[id]);
}

void touch_up(int id, int64_t time)
{
	drag_release(id, true);
	lift(id, time);
}

static void on_surface_destroyed(struct wl_listener *listener, void *data)
{
	lift((int)(container_of(listener, struct touch, surface_destroyed) - touches), time_now());
}

/* Apps keep their touches in small arrays. */
static int32_t lowest_free_id(void)
{
	uint32_t used = 0;
	for (const struct touch *touch = touches; touch < touches + MAX_TOUCHES; touch++)
		used |= touch->surface ? 1U << touch->wire_id : 0;
	return __builtin_ctz(~used);
}

void touch_down(int id, struct surface *surface, struct point point, int64_t time)
{
	lift(id, time);
	touches[id] = (struct touch){ surface, { .notify = on_surface_destroyed }, true, lowest_free_id() };
	wl_signal_add(&surface->destroyed, &touches[id].surface_destroyed);
	seat_note_press(surface);
	uint32_t serial = touches[id].serial = client_next_serial(surface->client);
	struct wl_resource *resource;
	for_each_touch (resource, surface)
		wl_touch_send_down(resource, serial, wire_time(time), surface->resource, touches[id].wire_id,
			to_wire_fixed(point.x), to_wire_fixed(point.y));
}

void touch_move(int id, struct point point, int64_t time)
{
	struct surface *surface = touches[id].surface;
	if (!surface)
		return;
	touches[id].needs_frame = true;
	struct wl_resource *resource;
	outbox_begin_state(surface->client, &touches[id]);
	for_each_touch (resource, surface)
		wl_touch_send_motion(resource, wire_time(time), touches[id].wire_id, to_wire_fixed(point.x),
			to_wire_fixed(point.y));
	outbox_end_state(surface->client);
}

void touch_cancel(int id)
{
	struct surface *surface = touches[id].surface;
	if (!surface)
		return;
	struct wl_resource *resource;
	for_each_touch (resource, surface)
		wl_touch_send_cancel(resource);
	for (struct touch *touch = touches; touch < touches + MAX_TOUCHES; touch++)
		if (touch->surface && touch->surface->client == surface->client)
			forget(touch);
}

void touch_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id)
{
	static const struct wl_touch_interface implementation = { .release = request_destroy };
	client_add_resource(
		client_from(connection), CLIENT_TOUCHES, seat, &wl_touch_interface, id, &implementation);
}
