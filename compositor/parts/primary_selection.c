/* primary-selection: the text that was last selected, which the middle button pastes. */
#include "compositor/part.h"
#include "primary-selection-unstable-v1-server.h"
#include "protocol/seat/selection.h"

static void create_source(struct wl_client *client, struct wl_resource *manager, uint32_t id)
{
	static const struct zwp_primary_selection_source_v1_interface implementation = {
		.offer = data_source_offer, .destroy = request_destroy
	};
	struct data_source *source =
		data_source_create(manager, id, &zwp_primary_selection_source_v1_interface, &implementation);
	if (source) {
		source->send = zwp_primary_selection_source_v1_send_send;
		source->cancel = zwp_primary_selection_source_v1_send_cancelled;
	}
}

static void set_selection(
	struct wl_client *connection, struct wl_resource *device, struct wl_resource *source, uint32_t serial)
{
	selection_request(SELECTION_PRIMARY, client_from(connection), object_of(source));
}

static void get_device(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *seat)
{
	static const struct zwp_primary_selection_device_v1_interface implementation = {
		.set_selection = set_selection, .destroy = request_destroy
	};
	selection_add_device(
		SELECTION_PRIMARY, manager, id, &zwp_primary_selection_device_v1_interface, &implementation);
}

static bool start(struct wl_display *display)
{
	static const struct zwp_primary_selection_device_manager_v1_interface implementation = {
		.create_source = create_source, .get_device = get_device, .destroy = request_destroy
	};
	static const struct global global = { &zwp_primary_selection_device_manager_v1_interface, 1,
		.implementation = &implementation };
	static const struct zwp_primary_selection_offer_v1_interface offer = { .receive = data_offer_receive,
		.destroy = request_destroy };
	static const struct selection_protocol protocol = { CLIENT_PRIMARY_DEVICES,
		{ &zwp_primary_selection_offer_v1_interface, &offer,
			zwp_primary_selection_device_v1_send_data_offer,
			zwp_primary_selection_offer_v1_send_offer },
		zwp_primary_selection_device_v1_send_selection };
	selection_serve(SELECTION_PRIMARY, &protocol);
	return global_create(display, &global);
}

const struct part primary_selection_part = { .start = start };
