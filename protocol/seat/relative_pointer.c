#include "protocol/seat/private.h"
#include "relative-pointer-unstable-v1-server.h"

void pointer_report_distance(struct point distance, int64_t time)
{
	const struct surface *surface = pointer_surface();
	if (!surface || (distance.x == 0 && distance.y == 0) ||
		wl_list_empty(&surface->client->resources[CLIENT_RELATIVE_POINTERS]))
		return;
	static struct point last;
	if (outbox_begin_state(surface->client, &last))
		distance = (struct point){ last.x + distance.x, last.y + distance.y };
	last = distance;
	uint64_t microseconds = (uint64_t)time / 1000;
	wl_fixed_t x = to_wire_fixed(distance.x), y = to_wire_fixed(distance.y);
	struct wl_resource *resource;
	wl_resource_for_each (resource, &surface->client->resources[CLIENT_RELATIVE_POINTERS])
		zwp_relative_pointer_v1_send_relative_motion(
			resource, (uint32_t)(microseconds >> 32), (uint32_t)microseconds, x, y, x, y);
	pointer_send_frames(surface);
	outbox_end_state(surface->client);
}

static void get_relative_pointer(
	struct wl_client *connection, struct wl_resource *manager, uint32_t id, struct wl_resource *pointer)
{
	static const struct zwp_relative_pointer_v1_interface implementation = { .destroy = request_destroy };
	client_add_resource(client_from(connection), CLIENT_RELATIVE_POINTERS, manager,
		&zwp_relative_pointer_v1_interface, id, &implementation);
}

bool relative_pointer_create(struct wl_display *display)
{
	static const struct zwp_relative_pointer_manager_v1_interface implementation = {
		.destroy = request_destroy, .get_relative_pointer = get_relative_pointer
	};
	static const struct global global = { &zwp_relative_pointer_manager_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
