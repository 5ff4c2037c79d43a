#include "protocol/seat/selection.h"
#include "protocol/seat/private.h"

struct wl_signal selection_changed = EMPTY_SIGNAL(selection_changed);

static struct selection {
	const struct selection_protocol *protocol; /* NULL if only tools can have it */
	struct data_source *source;
	struct wl_list offers; /* to the client with the focus */
	struct wl_listener source_destroyed;
} selections[SELECTION_KINDS];

static void offer_to(struct selection *selection, struct wl_resource *device)
{
	selection->protocol->send_selection(device,
		data_offer_create(
			selection->source, device, &selection->protocol->offer, &selection->offers));
}

/* A client takes new objects only in their order. So for one that is behind, both selections are one state.
 */
static void offer_to_focus(const struct selection *changed)
{
	struct client *client = keyboard_focus() ? keyboard_focus()->client : NULL;
	bool has_withdrawn = outbox_begin_state(client, selections);
	for (struct selection *selection = selections; selection < selections + SELECTION_KINDS;
		selection++) {
		if (!selection->protocol || (changed && selection != changed && !has_withdrawn))
			continue;
		data_offers_withdraw(&selection->offers);
		struct wl_resource *device;
		if (client)
			wl_resource_for_each (device, &client->resources[selection->protocol->devices])
				offer_to(selection, device);
	}
	outbox_end_state(client);
}

static void on_focus_changed(struct wl_listener *listener, void *data)
{
	static struct surface_watch told;
	struct surface *focus = data, *old = told.surface;
	surface_watch_set(&told, focus);
	if (!focus || !old || focus->client != old->client)
		offer_to_focus(NULL);
}

void selections_init(void)
{
	static struct wl_listener listener = { .notify = on_focus_changed };
	wl_signal_add(&keyboard_focus_changed, &listener);
}

void selection_serve(enum selection_kind kind, const struct selection_protocol *protocol)
{
	selections[kind].protocol = protocol;
	wl_list_init(&selections[kind].offers);
}

void selection_add_device(enum selection_kind kind, struct wl_resource *manager, uint32_t id,
	const struct wl_interface *interface, const void *implementation)
{
	struct client *client = client_of(manager);
	struct wl_resource *device = client_add_resource(
		client, selections[kind].protocol->devices, manager, interface, id, implementation);
	if (device && keyboard_focus() && keyboard_focus()->client == client)
		offer_to(&selections[kind], device);
}

struct data_source *selection_source(enum selection_kind kind)
{
	return selections[kind].source;
}

static void on_source_destroyed(struct wl_listener *listener, void *data);

static void replace(struct selection *selection, struct data_source *source)
{
	if (selection->source)
		wl_list_remove(&selection->source_destroyed.link);
	selection->source = source;
	selection->source_destroyed.notify = on_source_destroyed;
	if (source) {
		source->is_used = true;
		wl_resource_add_destroy_listener(source->resource, &selection->source_destroyed);
	}
	offer_to_focus(selection);
	wl_signal_emit(
		&selection_changed, &(enum selection_kind){ (enum selection_kind)(selection - selections) });
}

static void on_source_destroyed(struct wl_listener *listener, void *data)
{
	replace(container_of(listener, struct selection, source_destroyed), NULL);
}

void selection_set(enum selection_kind kind, struct data_source *source)
{
	struct data_source *old = selections[kind].source;
	if (source == old)
		return;
	if (old)
		old->cancel(old->resource);
	replace(&selections[kind], source);
}

/* GTK selects a field's text before its window has the keys, and would unselect it if told that it failed. */
void selection_request(enum selection_kind kind, const struct client *client, struct data_source *source)
{
	if (client->admin || (keyboard_focus() && keyboard_focus()->client == client))
		selection_set(kind, source);
	else if (kind == SELECTION_CLIPBOARD && source && source != selections[kind].source)
		source->cancel(source->resource);
}

void selections_clear(void)
{
	for (enum selection_kind kind = 0; kind < SELECTION_KINDS; kind++)
		selection_set(kind, NULL);
}
