/* lamina_layers_v1: layers that their client places itself. */
#pragma once

#include "protocol/surface/surface.h"

struct client_layer_handler {
	/* The parent of layers that have no other, on the output that holds `near`, or else on `output`,
	 * or else on the first. */
	struct layer *(*home)(struct output *output, struct layer *near);
	/* The surface has a buffer for the first time. */
	void (*drawn)(struct surface *surface);
	/* Whether an app other than this client has drawn on the first display, even if something hides it.
	 */
	bool (*shows_other_app)(const struct client *client);
};

bool client_layers_create(struct wl_display *display, const struct client_layer_handler *handler);
/* Answers those who wait for an app. Call when layers may have changed. */
void client_layers_update(void);
/* Call once the clients are gone. */
void client_transactions_finish(void);
/* Makes a lamina_layer_v1 for someone else's layer, which may be NULL. */
void client_layer_borrow(struct wl_resource *parent, uint32_t id, struct layer *layer);

/* Between this and client_transaction.c. */

/* Lives while its resource or a transaction refers to it. */
struct client_layer {
	struct wl_resource *resource;
	int references;
	struct layer_watch watch; /* NULL once the layer is gone */
	struct surface *surface;  /* if it is the client's own */
	struct layer *color;      /* likewise */
	struct client *client;
	bool drawn;
	uint64_t blocked_in; /* the last pass over the queue in which a transaction on it had to wait */
	size_t last_index;   /* of its change in the last transaction to name it, which saves a search */
};

void client_layer_unref(struct client_layer *layer);
struct layer *client_layer_home(struct layer *near);
bool client_transactions_init(struct wl_display *display);
/* A layer has gone, and with it perhaps what a transaction waited for. */
void client_transactions_retry(void);
void client_transaction_create(struct wl_client *client, struct wl_resource *manager, uint32_t id);
