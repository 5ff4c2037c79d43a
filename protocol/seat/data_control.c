#include "protocol/seat/clipboard.h"
#include "protocol/seat/data_source.h"
#include "wlr-data-control-unstable-v1-server.h"

static struct wl_list devices = EMPTY_LIST(devices), offers = EMPTY_LIST(offers);

static void send_selection(struct wl_resource *device)
{
	static const struct zwlr_data_control_offer_v1_interface implementation = {
		.receive = data_offer_receive, .destroy = request_destroy
	};
	static const struct offer_kind kind = { &zwlr_data_control_offer_v1_interface, &implementation,
		zwlr_data_control_device_v1_send_data_offer, zwlr_data_control_offer_v1_send_offer };
	zwlr_data_control_device_v1_send_selection(
		device, data_offer_create(clipboard_source(), device, &kind, &offers));
}

void data_control_update(void)
{
	data_offers_withdraw(&offers);
	struct wl_resource *device;
	wl_resource_for_each (device, &devices) {
		if (!client_of(device))
			continue;
		outbox_begin_state(client_of(device), device);
		send_selection(device);
		outbox_end_state(client_of(device));
	}
}

static void offer(struct wl_client *client, struct wl_resource *resource, const char *type)
{
	if (((struct data_source *)object_of(resource))->is_used)
		resource_error(resource, ZWLR_DATA_CONTROL_SOURCE_V1_ERROR_INVALID_OFFER,
			"the types must come before the source is used");
	else
		data_source_offer(client, resource, type);
}

static void create_source(struct wl_client *client, struct wl_resource *manager, uint32_t id)
{
	static const struct zwlr_data_control_source_v1_interface implementation = { .offer = offer,
		.destroy = request_destroy };
	struct data_source *source =
		data_source_create(manager, id, &zwlr_data_control_source_v1_interface, &implementation);
	if (source) {
		source->send = zwlr_data_control_source_v1_send_send;
		source->cancel = zwlr_data_control_source_v1_send_cancelled;
	}
}

static void set_selection(struct wl_client *client, struct wl_resource *device, struct wl_resource *resource)
{
	struct data_source *source = object_of(resource);
	if (source && source->is_used)
		resource_error(
			device, ZWLR_DATA_CONTROL_DEVICE_V1_ERROR_USED_SOURCE, "a source is used only once");
	else
		clipboard_set(source);
}

/* There is none. */
static void set_primary_selection(
	struct wl_client *client, struct wl_resource *device, struct wl_resource *source)
{
}

static void get_device(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *seat)
{
	static const struct zwlr_data_control_device_v1_interface implementation = {
		.set_selection = set_selection,
		.destroy = request_destroy,
		.set_primary_selection = set_primary_selection,
	};
	struct wl_resource *device = resource_create_in(
		&devices, manager, &zwlr_data_control_device_v1_interface, id, &implementation);
	if (device)
		send_selection(device);
}

bool data_control_create(struct wl_display *display)
{
	static const struct zwlr_data_control_manager_v1_interface implementation = {
		.create_data_source = create_source,
		.get_data_device = get_device,
		.destroy = request_destroy,
	};
	static const struct global global = { &zwlr_data_control_manager_v1_interface, 2, &implementation,
		.admin_only = true };
	return global_create(display, &global);
}
