/* Between the files of Lamina's own protocols. */
#pragma once

#include "protocol/lamina/client_layer.h"

/* Lives while its resource or a transaction refers to it. */
struct client_layer {
	struct wl_resource *resource;
	int references;
	struct layer_watch watch; /* NULL once the layer is gone */
	struct surface *surface;  /* if it is the client's own */
	struct layer *color;      /* likewise */
	struct client *client;
	uint64_t blocked_in; /* the last pass over the queue in which a transaction on it had to wait */
	size_t last_index;   /* of its change in the last transaction to name it, which saves a search */
};

extern const struct client_layer_handler *client_layer_handler;

/* Makes a lamina_layer_v1 for someone else's layer, which may be NULL. */
void client_layer_borrow(struct wl_resource *parent, uint32_t id, struct layer *layer);
void client_layer_unref(struct client_layer *layer);
bool client_transactions_init(struct wl_display *display);
/* A layer has gone, and with it perhaps what a transaction waited for. */
void client_transactions_retry(void);
void client_transaction_create(struct wl_client *client, struct wl_resource *manager, uint32_t id);
