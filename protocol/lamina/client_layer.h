/* lamina_layers_v1: layers that their client places itself. */
#pragma once

#include "layers/transaction.h"
#include "protocol/surface/surface.h"

struct client_layer_handler {
	/* The compositor must put it on `output`, which may be NULL. A colour has no surface. Returns false
	 * when out of memory. */
	bool (*created)(
		struct layer *layer, struct client *client, struct surface *surface, struct output *output);
	void (*closed)(struct layer *layer); /* while it is still whole */
	/* The parent that the layer has when it is given none. */
	struct layer *(*home)(struct layer *layer);
	/* A transaction has made this change: to a layer of its own client, or by lamina_control_v1. */
	void (*changed)(const struct layer_change *change, bool is_own);
	/* Whether an app other than this client has drawn on the first display, even if something hides it.
	 */
	bool (*shows_other_app)(const struct client *client);
	/* Memory that the layer's display can show on a plane, or NULL. */
	struct gralloc_buffer *(*allocate)(
		struct layer *layer, int32_t width, int32_t height, const struct format *format, int process);
};

bool client_layers_create(struct wl_display *display, const struct client_layer_handler *handler);
/* Changes a layer of any client, as lamina_control_v1 does. Returns NULL, or else why nothing has changed. */
const char *client_layer_override(struct layer_change change);
/* Answers those who wait for an app. Call when the layout has changed. */
void client_layers_update(void);
/* Call once the clients are gone. */
void client_transactions_finish(void);
