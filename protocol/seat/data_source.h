/* What selections, drags and data-control share: a client's data, and the offers of it to others. */
#pragma once

#include "protocol/client.h"

struct data_source {
	struct wl_resource *resource;
	/* The events of its protocol. */
	void (*send)(struct wl_resource *resource, const char *type, int32_t fd);
	void (*cancel)(struct wl_resource *resource);
	struct wl_array types; /* strings, one after the other */
	bool has_actions, is_used;

	/* The rest is a drag's. */
	struct wl_list offers;
	uint32_t actions, wanted, preferred, action;
	bool is_accepted, is_dropped;
};

/* How the offers of one protocol are made. */
struct offer_kind {
	const struct wl_interface *interface;
	const void *implementation;
	void (*announce)(struct wl_resource *device, struct wl_resource *offer);
	void (*list_type)(struct wl_resource *offer, const char *type);
};

/* The caller sets `send` and `cancel`. Returns NULL, and tells the client, when out of memory. */
struct data_source *data_source_create(struct wl_resource *manager, uint32_t id,
	const struct wl_interface *interface, const void *implementation);
/* Its data is the source, for as long as it is in `list`. Returns NULL if `source` is, or without memory. */
struct wl_resource *data_offer_create(struct data_source *source, struct wl_resource *device,
	const struct offer_kind *kind, struct wl_list *list);
/* Leaves them inert, and the list empty. */
void data_offers_withdraw(struct wl_list *list);

/* The handlers of a source's `offer`, and of an offer's `receive`. */
void data_source_offer(struct wl_client *client, struct wl_resource *resource, const char *type);
void data_offer_receive(struct wl_client *client, struct wl_resource *resource, const char *type, int32_t fd);

/* In drag.c: the handlers of wl_data_source.set_actions and wl_data_device.start_drag. */
void drag_set_source_actions(struct wl_client *client, struct wl_resource *resource, uint32_t actions);
void drag_start(struct wl_client *connection, struct wl_resource *device, struct wl_resource *source,
	struct wl_resource *origin, struct wl_resource *icon, uint32_t serial);
