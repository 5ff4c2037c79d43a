#include "protocol/seat/data_source.h"
#include "protocol/seat/private.h"

enum {
	COPY = WL_DATA_DEVICE_MANAGER_DND_ACTION_COPY,
	ASK = WL_DATA_DEVICE_MANAGER_DND_ACTION_ASK,
	ALL_ACTIONS = COPY | WL_DATA_DEVICE_MANAGER_DND_ACTION_MOVE | ASK,
};

static struct {
	int grip;
	const struct client *client; /* only to be compared: it may be freed before its source is */
	struct data_source *source;  /* NULL keeps it within its client */
	struct wl_listener lost;     /* with the source, or without one the device */
	struct surface_watch icon, target;
	struct point point;
} drag = { GRIP_NONE };

#define for_each_device(device) \
	wl_resource_for_each (device, &drag.target.surface->client->resources[CLIENT_DATA_DEVICES])

static bool knows_actions(struct wl_resource *resource)
{
	return wl_resource_get_version(resource) >= WL_DATA_OFFER_ACTION_SINCE_VERSION;
}

/* A target that keeps changing its mind must not fill the source's outbox, so these two are states. */
static void send_action(struct data_source *source)
{
	outbox_begin_state(client_of(source->resource), &source->action);
	wl_data_source_send_action(source->resource, source->action);
	outbox_end_state(client_of(source->resource));
}

static void send_target(struct data_source *source, const char *type)
{
	outbox_begin_state(client_of(source->resource), &source->is_accepted);
	wl_data_source_send_target(source->resource, type);
	outbox_end_state(client_of(source->resource));
}

static void choose_action(struct data_source *source)
{
	uint32_t common = source->wanted & (knows_actions(source->resource) ? source->actions : COPY);
	uint32_t action = common & source->preferred ? source->preferred : common & -common;
	if (action == source->action)
		return;
	source->action = action;
	if (knows_actions(source->resource))
		send_action(source);
	struct wl_resource *offer;
	wl_resource_for_each (offer, &source->offers)
		if (knows_actions(offer) && !source->is_dropped)
			wl_data_offer_send_action(offer, action);
}

static void accept(struct wl_client *client, struct wl_resource *offer, uint32_t serial, const char *type)
{
	struct data_source *source = object_of(offer);
	if (!source)
		return;
	source->is_accepted = type;
	send_target(source, type);
}

static void set_actions(
	struct wl_client *client, struct wl_resource *offer, uint32_t actions, uint32_t preferred)
{
	struct data_source *source = object_of(offer);
	if (actions & ~(uint32_t)ALL_ACTIONS) {
		resource_error(
			offer, WL_DATA_OFFER_ERROR_INVALID_ACTION_MASK, "0x%x is no set of actions", actions);
	} else if ((preferred & ~actions) || (preferred & (preferred - 1))) {
		resource_error(
			offer, WL_DATA_OFFER_ERROR_INVALID_ACTION, "0x%x is not one of them", preferred);
	} else if (source) {
		source->wanted = actions;
		source->preferred = preferred;
		choose_action(source);
	}
}

static void conclude(struct data_source *source, bool is_finished)
{
	data_offers_withdraw(&source->offers);
	if (knows_actions(source->resource))
		(is_finished ? wl_data_source_send_dnd_finished : wl_data_source_send_cancelled)(
			source->resource);
}

static void finish(struct wl_client *client, struct wl_resource *offer)
{
	struct data_source *source = object_of(offer);
	if (source &&
		(!source->is_dropped || !source->is_accepted || !source->action || source->action == ASK))
		resource_error(offer, WL_DATA_OFFER_ERROR_INVALID_FINISH,
			"finish needs a drop, an accepted type and an action");
	else if (source)
		conclude(source, true);
}

static void on_offer_destroyed(struct wl_resource *offer)
{
	struct data_source *source = object_of(offer);
	resource_unlink(offer);
	if (!source || !wl_list_empty(&source->offers))
		return;
	source->is_accepted = false;
	if (source->is_dropped)
		conclude(source, !knows_actions(offer));
}

static void enter(struct wl_resource *device)
{
	static const struct wl_data_offer_interface implementation = {
		.accept = accept,
		.receive = data_offer_receive,
		.destroy = request_destroy,
		.finish = finish,
		.set_actions = set_actions,
	};
	static const struct offer_kind kind = { &wl_data_offer_interface, &implementation,
		wl_data_device_send_data_offer, wl_data_offer_send_offer };
	struct data_source *source = drag.source;
	struct wl_resource *offer = source ? data_offer_create(source, device, &kind, &source->offers) : NULL;
	if (offer) {
		wl_resource_set_destructor(offer, on_offer_destroyed);
		if (knows_actions(offer))
			wl_data_offer_send_source_actions(
				offer, knows_actions(source->resource) ? source->actions : COPY);
		else
			set_actions(NULL, offer, COPY, COPY);
	}
	wl_data_device_send_enter(device, client_next_serial(drag.target.surface->client),
		drag.target.surface->resource, to_wire_fixed(drag.point.x), to_wire_fixed(drag.point.y),
		offer);
}

static void leave(void)
{
	struct wl_resource *device;
	if (drag.target.surface)
		for_each_device (device)
			wl_data_device_send_leave(device);
	surface_watch_set(&drag.target, NULL);
	struct data_source *source = drag.source;
	if (!source || source->is_dropped)
		return;
	data_offers_withdraw(&source->offers);
	if (source->is_accepted)
		send_target(source, NULL);
	source->is_accepted = false;
	source->wanted = 0;
	choose_action(source);
}

static void send_motion(int64_t time)
{
	struct wl_resource *device;
	outbox_begin_state(drag.target.surface->client, &drag.point);
	for_each_device (device)
		wl_data_device_send_motion(
			device, wire_time(time), to_wire_fixed(drag.point.x), to_wire_fixed(drag.point.y));
	outbox_end_state(drag.target.surface->client);
}

void drag_move(struct surface *surface, struct point point, int64_t time)
{
	bool has_moved = point.x != drag.point.x || point.y != drag.point.y;
	drag.point = point;
	if (surface && surface == drag.target.surface) {
		if (has_moved)
			send_motion(time);
		return;
	}
	struct wl_resource *device;
	leave();
	if (!surface || (!drag.source && surface->client != drag.client))
		return;
	surface_watch_set(&drag.target, surface);
	for_each_device (device)
		enter(device);
}

/* Targets before version 3 get a drop whatever they have answered. */
static bool is_wanted(const struct data_source *source)
{
	return !wl_list_empty(&source->offers) && source->action &&
		(source->is_accepted || !knows_actions(wl_resource_from_link(source->offers.next)));
}

void drag_release(int grip, bool drops)
{
	if (grip != drag.grip)
		return;
	struct data_source *source = drag.source;
	struct wl_resource *device;
	drops = drops && drag.target.surface && (!source || is_wanted(source));
	if (drops)
		for_each_device (device)
			wl_data_device_send_drop(device);
	if (source)
		source->is_dropped = drops;
	if (source && drops && knows_actions(source->resource))
		wl_data_source_send_dnd_drop_performed(source->resource);
	leave();
	if (source && !drops)
		conclude(source, false);
	if (drag.icon.surface)
		surface_end_role(drag.icon.surface);
	surface_watch_set(&drag.icon, NULL);
	wl_list_remove(&drag.lost.link);
	drag.grip = GRIP_NONE;
	layout_changed();
}

static void on_lost(struct wl_listener *listener, void *data)
{
	drag.source = NULL;
	drag_release(drag.grip, false);
}

void drag_start(struct wl_client *connection, struct wl_resource *device, struct wl_resource *source_resource,
	struct wl_resource *origin, struct wl_resource *icon_resource, uint32_t serial)
{
	static const struct surface_role role = {
		.name = "drag icon", .applied = surface_follow_offset, .tolerates_odd_sizes = true
	};
	struct data_source *source = object_of(source_resource);
	struct surface *icon = object_of(icon_resource);
	if (icon && icon != drag.icon.surface &&
		!surface_can_take_role(icon, &role, device, WL_DATA_DEVICE_ERROR_ROLE))
		return;
	struct client *client = client_from(connection);
	int grip = drag.grip == GRIP_NONE && !(source && source->is_used) ? seat_grip(client, serial)
									  : GRIP_NONE;
	if (icon && icon != drag.icon.surface)
		surface_set_role(icon, &role, grip == GRIP_NONE ? NULL : icon);
	if (grip == GRIP_NONE) {
		if (source)
			wl_data_source_send_cancelled(source_resource);
		return;
	}
	drag = (__typeof__(drag)){ grip, client, source, { .notify = on_lost } };
	wl_resource_add_destroy_listener(source ? source_resource : device, &drag.lost);
	surface_watch_set(&drag.icon, icon);
	if (source)
		source->is_used = true;
	layout_changed();
}

void drag_set_source_actions(struct wl_client *client, struct wl_resource *resource, uint32_t actions)
{
	struct data_source *source = object_of(resource);
	if (actions & ~(uint32_t)ALL_ACTIONS)
		resource_error(resource, WL_DATA_SOURCE_ERROR_INVALID_ACTION_MASK,
			"0x%x is no set of actions", actions);
	else if (source->has_actions || source->is_used)
		resource_error(
			resource, WL_DATA_SOURCE_ERROR_INVALID_SOURCE, "actions are set once, before a drag");
	source->has_actions = true;
	source->actions = actions;
}

int drag_grip(void)
{
	return drag.grip;
}

struct layer *drag_icon(void)
{
	return drag.icon.surface ? &drag.icon.surface->layer : NULL;
}
