#include "protocol/seat/clipboard.h"
#include "protocol/seat/data_source.h"
#include "protocol/seat/private.h"

static struct {
	struct data_source *selection;
	struct wl_list offers; /* of the selection, to the client with the focus */
	struct wl_listener focus_changed, selection_destroyed;
	struct surface_watch told; /* the focus as of the last offers */
} clipboard;

static void offer_accept(
	struct wl_client *client, struct wl_resource *resource, uint32_t serial, const char *type)
{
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
		.receive = data_offer_receive,
		.destroy = request_destroy,
		.finish = offer_finish,
		.set_actions = offer_set_actions,
	};
	static const struct offer_kind kind = { &wl_data_offer_interface, &implementation,
		wl_data_device_send_data_offer, wl_data_offer_send_offer };
	wl_data_device_send_selection(
		device, data_offer_create(clipboard.selection, device, &kind, &clipboard.offers));
}

static void offer_to_focus(void)
{
	data_offers_withdraw(&clipboard.offers);
	struct wl_resource *resource;
	struct surface *focus = keyboard_focus();
	if (!focus)
		return;
	outbox_begin_state(focus->client, &clipboard.selection);
	wl_resource_for_each (resource, &focus->client->resources[CLIENT_DATA_DEVICES])
		send_selection(resource);
	outbox_end_state(focus->client);
}

static void on_focus_changed(struct wl_listener *listener, void *data)
{
	struct surface *focus = data, *old = clipboard.told.surface;
	surface_watch_set(&clipboard.told, focus);
	if (!focus || !old || focus->client != old->client)
		offer_to_focus();
}

struct data_source *clipboard_source(void)
{
	return clipboard.selection;
}

static void replace_selection(struct data_source *source)
{
	if (clipboard.selection)
		wl_list_remove(&clipboard.selection_destroyed.link);
	clipboard.selection = source;
	if (source) {
		source->is_used = true;
		wl_resource_add_destroy_listener(source->resource, &clipboard.selection_destroyed);
	}
	offer_to_focus();
	data_control_update();
}

static void on_selection_destroyed(struct wl_listener *listener, void *data)
{
	replace_selection(NULL);
}

void clipboard_set(struct data_source *source)
{
	if (source == clipboard.selection)
		return;
	if (clipboard.selection)
		clipboard.selection->cancel(clipboard.selection->resource);
	replace_selection(source);
}

void clipboard_clear(void)
{
	clipboard_set(NULL);
}

static void create_source(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	static const struct wl_data_source_interface implementation = {
		.offer = data_source_offer,
		.destroy = request_destroy,
		.set_actions = drag_set_source_actions,
	};
	struct data_source *source =
		data_source_create(resource, id, &wl_data_source_interface, &implementation);
	if (source) {
		source->send = wl_data_source_send_send;
		source->cancel = wl_data_source_send_cancelled;
	}
}

static void set_selection(struct wl_client *connection, struct wl_resource *resource,
	struct wl_resource *source_resource, uint32_t serial)
{
	struct data_source *source = object_of(source_resource);
	struct surface *focus = keyboard_focus();
	if (source && source->has_actions)
		resource_error(source_resource, WL_DATA_SOURCE_ERROR_INVALID_SOURCE,
			"a source with actions is for drags only");
	else if (client_from(connection)->admin || (focus && focus->client == client_from(connection)))
		clipboard_set(source);
	else if (source && source != clipboard.selection)
		wl_data_source_send_cancelled(source_resource);
}

static void get_device(
	struct wl_client *connection, struct wl_resource *resource, uint32_t id, struct wl_resource *seat)
{
	static const struct wl_data_device_interface implementation = {
		.start_drag = drag_start,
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
	clipboard.selection_destroyed.notify = on_selection_destroyed;
	clipboard.focus_changed.notify = on_focus_changed;
	wl_signal_add(&keyboard_focus_changed, &clipboard.focus_changed);
	return global_create(display, &global);
}
