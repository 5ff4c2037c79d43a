#include "protocol/seat/clipboard.h"
#include "protocol/seat/private.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* All of them are sent to whoever has the focus, whose socket they must not fill. */
enum { MAX_TYPES_SIZE = 8192 };

#define ALL_ACTIONS \
	(WL_DATA_DEVICE_MANAGER_DND_ACTION_COPY | WL_DATA_DEVICE_MANAGER_DND_ACTION_MOVE | \
		WL_DATA_DEVICE_MANAGER_DND_ACTION_ASK)

struct source {
	struct wl_resource *resource;
	struct wl_array types; /* strings, one after the other */
	bool for_drag, used;
};

static struct {
	struct source *selection;
	struct wl_list offers; /* of the selection, to the client with the focus */
	struct wl_listener focus_changed;
	struct surface_watch told; /* the focus as of the last offers */
} clipboard;

static void offer_accept(
	struct wl_client *client, struct wl_resource *resource, uint32_t serial, const char *type)
{
}

static void offer_receive(
	struct wl_client *client, struct wl_resource *resource, const char *type, int32_t fd)
{
	struct source *source = object_of(resource);
	if (source && client_backlog(client_of(source->resource)) == BACKLOG_NONE) {
		wl_data_source_send_send(source->resource, type, fd);
		wl_client_flush(wl_resource_get_client(source->resource)); /* so that the backlog counts it */
	}
	close(fd);
}

static void offer_finish(struct wl_client *client, struct wl_resource *resource)
{
	resource_error(resource, WL_DATA_OFFER_ERROR_INVALID_FINISH, "finish is for drags only");
}

static void offer_set_actions(
	struct wl_client *client, struct wl_resource *resource, uint32_t actions, uint32_t preferred)
{
	resource_error(resource, WL_DATA_OFFER_ERROR_INVALID_OFFER, "set_actions is for drags only");
}

static void send_selection(struct wl_resource *device)
{
	static const struct wl_data_offer_interface implementation = {
		.accept = offer_accept,
		.receive = offer_receive,
		.destroy = request_destroy,
		.finish = offer_finish,
		.set_actions = offer_set_actions,
	};
	struct source *source = clipboard.selection;
	struct wl_resource *offer = source
		? resource_create_in(&clipboard.offers, device, &wl_data_offer_interface, 0, &implementation)
		: NULL;
	if (offer) {
		wl_resource_set_user_data(offer, source);
		wl_data_device_send_data_offer(device, offer);
		const char *types = source->types.data;
		for (size_t at = 0; at < source->types.size; at += strlen(types + at) + 1)
			wl_data_offer_send_offer(offer, types + at);
	}
	wl_data_device_send_selection(device, offer);
}

static void offer_to_focus(void)
{
	struct wl_resource *resource, *next;
	wl_resource_for_each_safe (resource, next, &clipboard.offers) {
		wl_resource_set_user_data(resource, NULL);
		link_remove(wl_resource_get_link(resource));
	}
	struct surface *focus = keyboard_focus();
	if (!focus || client_backlog(focus->client) == BACKLOG_MUCH)
		return;
	wl_resource_for_each (resource, &focus->client->resources[CLIENT_DATA_DEVICES])
		send_selection(resource);
}

static void on_focus_changed(struct wl_listener *listener, void *data)
{
	struct surface *focus = data, *old = clipboard.told.surface;
	surface_watch_set(&clipboard.told, focus);
	if (!focus || !old || focus->client != old->client)
		offer_to_focus();
}

static void source_offer(struct wl_client *client, struct wl_resource *resource, const char *type)
{
	struct source *source = object_of(resource);
	size_t size = strlen(type) + 1;
	char *copy = source->types.size + size <= MAX_TYPES_SIZE && size > 1
		? wl_array_add(&source->types, size)
		: NULL;
	if (copy)
		memcpy(copy, type, size);
}

static void source_set_actions(struct wl_client *client, struct wl_resource *resource, uint32_t actions)
{
	struct source *source = object_of(resource);
	if (actions & ~(uint32_t)ALL_ACTIONS)
		resource_error(resource, WL_DATA_SOURCE_ERROR_INVALID_ACTION_MASK,
			"0x%x is no set of actions", actions);
	else if (source->for_drag || source->used)
		resource_error(
			resource, WL_DATA_SOURCE_ERROR_INVALID_SOURCE, "actions are set once, before a drag");
	source->for_drag = true;
}

static void on_source_destroyed(struct wl_resource *resource)
{
	struct source *source = object_of(resource);
	if (source == clipboard.selection) {
		clipboard.selection = NULL;
		offer_to_focus();
	}
	wl_array_release(&source->types);
	free(source);
}

static void create_source(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	static const struct wl_data_source_interface implementation = {
		.offer = source_offer,
		.destroy = request_destroy,
		.set_actions = source_set_actions,
	};
	object_create(resource, &wl_data_source_interface, id, &implementation, sizeof(struct source),
		on_source_destroyed);
}

static void start_drag(struct wl_client *client, struct wl_resource *resource,
	struct wl_resource *source_resource, struct wl_resource *origin, struct wl_resource *icon,
	uint32_t serial)
{
	static const struct surface_role role = { .name = "drag icon" };
	struct source *source = object_of(source_resource);
	if (icon && !surface_can_take_role(object_of(icon), &role, resource, WL_DATA_DEVICE_ERROR_ROLE))
		return;
	if (icon)
		surface_set_role(object_of(icon), &role, NULL);
	if (source) {
		source->used = true;
		wl_data_source_send_cancelled(source_resource);
	}
}

static void set_selection(struct wl_client *connection, struct wl_resource *resource,
	struct wl_resource *source_resource, uint32_t serial)
{
	struct source *source = object_of(source_resource);
	struct surface *focus = keyboard_focus();
	if (source && source->for_drag) {
		resource_error(source_resource, WL_DATA_SOURCE_ERROR_INVALID_SOURCE,
			"a source with actions is for drags only");
		return;
	}
	if (source == clipboard.selection)
		return;
	if (!client_from(connection)->admin && (!focus || focus->client != client_from(connection))) {
		if (source)
			wl_data_source_send_cancelled(source_resource);
		return;
	}
	if (clipboard.selection)
		wl_data_source_send_cancelled(clipboard.selection->resource);
	if (source)
		source->used = true;
	clipboard.selection = source;
	offer_to_focus();
}

static void get_device(
	struct wl_client *connection, struct wl_resource *resource, uint32_t id, struct wl_resource *seat)
{
	static const struct wl_data_device_interface implementation = {
		.start_drag = start_drag,
		.set_selection = set_selection,
		.release = request_destroy,
	};
	struct client *client = client_from(connection);
	struct wl_resource *device = client_add_resource(
		client, CLIENT_DATA_DEVICES, resource, &wl_data_device_interface, id, &implementation);
	if (device && keyboard_focus() && keyboard_focus()->client == client)
		send_selection(device);
}

bool clipboard_create(struct wl_display *display)
{
	static const struct wl_data_device_manager_interface implementation = {
		.create_data_source = create_source, .get_data_device = get_device
	};
	static const struct global global = { &wl_data_device_manager_interface, 3,
		.implementation = &implementation };
	wl_list_init(&clipboard.offers);
	clipboard.focus_changed.notify = on_focus_changed;
	wl_signal_add(&keyboard_focus_changed, &clipboard.focus_changed);
	return global_create(display, &global);
}
