/* ext-data-control and wlr-data-control, by which the admin socket reads and sets the selections with no
 * window. The two differ only in their names, so one's messages serve both. */
#include "compositor/part.h"
#include "ext-data-control-v1-server.h"
#include "protocol/seat/selection.h"
#include "wlr-data-control-unstable-v1-server.h"

static struct wl_list devices = EMPTY_LIST(devices),
		      offers[SELECTION_KINDS] = { EMPTY_LIST(offers[0]), EMPTY_LIST(offers[1]) };

static bool is_ext(struct wl_resource *resource)
{
	return wl_resource_get_class(resource)[0] == 'e';
}

static void send_selection(struct wl_resource *device, enum selection_kind kind)
{
	static const struct ext_data_control_offer_v1_interface implementation = {
		.receive = data_offer_receive, .destroy = request_destroy
	};
	struct offer_kind offer = { is_ext(device) ? &ext_data_control_offer_v1_interface
						   : &zwlr_data_control_offer_v1_interface,
		&implementation, ext_data_control_device_v1_send_data_offer,
		ext_data_control_offer_v1_send_offer };
	if (kind == SELECTION_CLIPBOARD)
		ext_data_control_device_v1_send_selection(
			device, data_offer_create(selection_source(kind), device, &offer, &offers[kind]));
	else if (is_ext(device) ||
		wl_resource_get_version(device) >=
			ZWLR_DATA_CONTROL_DEVICE_V1_PRIMARY_SELECTION_SINCE_VERSION)
		ext_data_control_device_v1_send_primary_selection(
			device, data_offer_create(selection_source(kind), device, &offer, &offers[kind]));
}

/* A client takes new objects only in their order. So for one that is behind, both selections are one state.
 */
static void on_changed(struct wl_listener *listener, void *data)
{
	enum selection_kind changed = *(enum selection_kind *)data;
	data_offers_withdraw(&offers[changed]);
	struct wl_resource *device;
	wl_resource_for_each (device, &devices) {
		if (!client_of(device))
			continue;
		bool has_withdrawn = outbox_begin_state(client_of(device), device);
		for (enum selection_kind kind = 0; kind < SELECTION_KINDS; kind++)
			if (kind == changed || has_withdrawn)
				send_selection(device, kind);
		outbox_end_state(client_of(device));
	}
}

static void offer(struct wl_client *client, struct wl_resource *resource, const char *type)
{
	if (((struct data_source *)object_of(resource))->is_used)
		resource_error(resource, EXT_DATA_CONTROL_SOURCE_V1_ERROR_INVALID_OFFER,
			"the types must come before the source is used");
	else
		data_source_offer(client, resource, type);
}

static void create_source(struct wl_client *client, struct wl_resource *manager, uint32_t id)
{
	static const struct ext_data_control_source_v1_interface implementation = { .offer = offer,
		.destroy = request_destroy };
	struct data_source *source = data_source_create(manager, id,
		is_ext(manager) ? &ext_data_control_source_v1_interface
				: &zwlr_data_control_source_v1_interface,
		&implementation);
	if (source) {
		source->send = ext_data_control_source_v1_send_send;
		source->cancel = ext_data_control_source_v1_send_cancelled;
	}
}

static void set(struct wl_resource *device, enum selection_kind kind, struct data_source *source)
{
	if (source && source->is_used)
		resource_error(
			device, EXT_DATA_CONTROL_DEVICE_V1_ERROR_USED_SOURCE, "a source is used only once");
	else
		selection_set(kind, source);
}

static void set_selection(struct wl_client *client, struct wl_resource *device, struct wl_resource *source)
{
	set(device, SELECTION_CLIPBOARD, object_of(source));
}

static void set_primary_selection(
	struct wl_client *client, struct wl_resource *device, struct wl_resource *source)
{
	set(device, SELECTION_PRIMARY, object_of(source));
}

static void get_device(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *seat)
{
	static const struct ext_data_control_device_v1_interface implementation = {
		.set_selection = set_selection,
		.destroy = request_destroy,
		.set_primary_selection = set_primary_selection,
	};
	struct wl_resource *device = resource_create_in(&devices, manager,
		is_ext(manager) ? &ext_data_control_device_v1_interface
				: &zwlr_data_control_device_v1_interface,
		id, &implementation);
	for (enum selection_kind kind = 0; device && kind < SELECTION_KINDS; kind++)
		send_selection(device, kind);
}

static struct wl_listener listener = { EMPTY_LIST(listener.link), on_changed };

static bool start(struct wl_display *display)
{
	static const struct ext_data_control_manager_v1_interface implementation = {
		.create_data_source = create_source,
		.get_data_device = get_device,
		.destroy = request_destroy,
	};
	static const struct global globals[] = {
		{ &ext_data_control_manager_v1_interface, 1, &implementation, .admin_only = true },
		{ &zwlr_data_control_manager_v1_interface, 2, &implementation, .admin_only = true },
	};
	wl_signal_add(&selection_changed, &listener);
	return global_create(display, &globals[0]) && global_create(display, &globals[1]);
}

static void finish(void)
{
	link_remove(&listener.link);
}

const struct part data_control_part = { .start = start, .finish = finish };
