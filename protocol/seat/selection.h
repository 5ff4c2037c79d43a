/* The clipboard and the primary selection. The client with the keys reads and sets them, and the admin socket
 * sets them at any time. */
#pragma once

#include "protocol/seat/data_source.h"

enum selection_kind { SELECTION_CLIPBOARD, SELECTION_PRIMARY, SELECTION_KINDS };

/* The protocol by which apps get one of them. */
struct selection_protocol {
	enum client_list devices;
	struct offer_kind offer;
	void (*send_selection)(struct wl_resource *device, struct wl_resource *offer);
};

/* Emitted with the enum selection_kind that has another source, or none. */
extern struct wl_signal selection_changed;

/* `protocol` must be static. */
void selection_serve(enum selection_kind kind, const struct selection_protocol *protocol);
/* The handler of that protocol's request for a device. */
void selection_add_device(enum selection_kind kind, struct wl_resource *manager, uint32_t id,
	const struct wl_interface *interface, const void *implementation);

/* A source may be NULL in all three. The last refuses a client that has not got the keys. */
struct data_source *selection_source(enum selection_kind kind);
void selection_set(enum selection_kind kind, struct data_source *source);
void selection_request(enum selection_kind kind, const struct client *client, struct data_source *source);
void selections_clear(void);
