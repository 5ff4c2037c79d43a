#include "protocol/seat/clipboard.h"
#include "protocol/seat/selection.h"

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
	if (source && source->has_actions)
		resource_error(source_resource, WL_DATA_SOURCE_ERROR_INVALID_SOURCE,
			"a source with actions is for drags only");
	else
		selection_request(SELECTION_CLIPBOARD, client_from(connection), source);
}

static void get_device(
	struct wl_client *connection, struct wl_resource *resource, uint32_t id, struct wl_resource *seat)
{
	static const struct wl_data_device_interface implementation = {
		.start_drag = drag_start,
		.set_selection = set_selection,
		.release = request_destroy,
	};
	selection_add_device(SELECTION_CLIPBOARD, resource, id, &wl_data_device_interface, &implementation);
}

bool clipboard_create(struct wl_display *display)
{
	static const struct wl_data_device_manager_interface implementation = {
		.create_data_source = create_source, .get_data_device = get_device
	};
	static const struct global global = { &wl_data_device_manager_interface, 3,
		.implementation = &implementation };
	static const struct wl_data_offer_interface offer = {
		.accept = offer_accept,
		.receive = data_offer_receive,
		.destroy = request_destroy,
		.finish = offer_finish,
		.set_actions = offer_set_actions,
	};
	static const struct selection_protocol protocol = { CLIENT_DATA_DEVICES,
		{ &wl_data_offer_interface, &offer, wl_data_device_send_data_offer,
			wl_data_offer_send_offer },
		wl_data_device_send_selection };
	selection_serve(SELECTION_CLIPBOARD, &protocol);
	return global_create(display, &global);
}
