#include "lamina-layers-v1-server.h"
#include "protocol/lamina/private.h"
#include "protocol/seat/seat.h"

#include <stdlib.h>

const struct client_layer_handler *client_layer_handler;
static struct wl_list app_waits;

void client_layer_unref(struct client_layer *layer)
{
	if (layer && --layer->references == 0)
		free(layer);
}

static void on_orphaned(struct surface *surface)
{
	client_layer_handler->closed(&surface->layer);
	((struct client_layer *)surface->role_object)->surface = NULL;
	client_transactions_retry();
}

static void set_encoding(struct wl_client *client, struct wl_resource *resource, uint32_t encoding)
{
	struct client_layer *layer = object_of(resource);
	if (encoding > LAMINA_HAL_BT709_FULL)
		resource_error(resource, LAMINA_LAYER_V1_ERROR_INVALID_ENCODING, "there is no encoding %u",
			encoding);
	else if (layer->surface)
		layer->surface->pending.settings.encoding = (enum lamina_hal_encoding)encoding;
}

static void allocate(
	struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height, uint32_t code)
{
	const struct client_layer *layer = object_of(resource);
	const struct format *format = format_by_code(code);
	bool is_sound =
		layer->surface && format && MIN(width, height) > 0 && MAX(width, height) <= GRALLOC_MAX_SIDE;
	struct gralloc_buffer *buffer = is_sound ? client_layer_handler->allocate(layer->watch.layer, width,
							   height, format, (int)layer->client->pid)
						 : NULL;
	if (buffer)
		lamina_layer_v1_send_allocated(resource, buffer->memory->fd, buffer->layout.stride);
	gralloc_unref(buffer);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct client_layer *layer = object_of(resource);
	if (layer->surface || layer->color)
		client_layer_handler->closed(layer->watch.layer);
	if (layer->surface)
		surface_end_role(layer->surface);
	if (layer->color) {
		layer_finish(layer->color);
		free(layer->color);
		client_refund(layer->client, QUOTA_SURFACES, 1);
		layout_changed();
	}
	layer_watch_set(&layer->watch, NULL);
	*layer = (struct client_layer){ .references = layer->references };
	client_layer_unref(layer);
	client_transactions_retry();
}

static struct client_layer *create(struct wl_resource *parent, uint32_t id, struct layer *target)
{
	static const struct lamina_layer_v1_interface implementation = {
		.destroy = request_destroy, .set_encoding = set_encoding, .allocate = allocate
	};
	struct client_layer *layer = object_create(
		parent, &lamina_layer_v1_interface, id, &implementation, sizeof *layer, on_destroyed);
	if (layer) {
		layer->references = 1;
		layer->client = client_of(parent);
		layer_watch_set(&layer->watch, target);
	}
	return layer;
}

void client_layer_borrow(struct wl_resource *parent, uint32_t id, struct layer *layer)
{
	struct client_layer *borrowed = create(parent, id, layer);
	if (borrowed && !layer)
		lamina_layer_v1_send_not_found(borrowed->resource);
}

static void create_layer(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	struct wl_resource *surface_resource, const char *name, struct wl_resource *output)
{
	static const struct surface_role role = { .name = "layer", .orphaned = on_orphaned };
	struct surface *surface = object_of(surface_resource);
	if (!surface_can_take_role(surface, &role, resource, LAMINA_LAYERS_V1_ERROR_ROLE))
		return;
	struct client_layer *layer = create(resource, id, &surface->layer);
	if (!layer)
		return;
	layer->surface = surface;
	layer->client->has_layers = true;
	layer_set_name(&surface->layer, name);
	surface_set_role(surface, &role, layer);
	if (!client_layer_handler->created(&surface->layer, layer->client, surface, object_of(output)))
		client_no_memory(client);
}

static void create_color_layer(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	const char *name, struct wl_resource *output)
{
	struct client_layer *layer = create(resource, id, NULL);
	if (!layer || !client_charge(layer->client, QUOTA_SURFACES, 1))
		return;
	layer->color = malloc(sizeof *layer->color);
	if (!layer->color) {
		client_refund(layer->client, QUOTA_SURFACES, 1);
		client_no_memory(client);
		return;
	}
	layer_init(layer->color, *name ? name : "colour");
	layer->color->budget = layer->client->budget;
	layer->client->has_layers = true;
	layer_watch_set(&layer->watch, layer->color);
	if (!client_layer_handler->created(layer->color, layer->client, NULL, object_of(output)))
		client_no_memory(client);
}

void client_layers_update(void)
{
	const struct client *refused = NULL;
	struct wl_resource *callback, *next;
	wl_resource_for_each_safe (callback, next, &app_waits) {
		if (client_of(callback) != refused &&
			client_layer_handler->shows_other_app(client_of(callback))) {
			wl_callback_send_done(callback, 0);
			wl_resource_destroy(callback);
		} else {
			refused = client_of(callback);
		}
	}
}

static void wait_for_app(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	resource_create_in(&app_waits, resource, &wl_callback_interface, id, NULL);
	layout_changed();
}

static void use_arrow(struct wl_client *client, struct wl_resource *resource)
{
	pointer_use_arrow(client_from(client));
}

static void on_bound(struct wl_resource *resource)
{
	shm_offer_all_formats(resource);
	/* Its next round trip then tells it the size of its place. */
	layout_changed();
}

bool client_layers_create(struct wl_display *display, const struct client_layer_handler *given)
{
	static const struct lamina_layers_v1_interface implementation = {
		.destroy = request_destroy,
		.create_layer = create_layer,
		.create_color_layer = create_color_layer,
		.create_transaction = client_transaction_create,
		.wait_for_app = wait_for_app,
		.use_arrow = use_arrow,
	};
	static const struct global global = { &lamina_layers_v1_interface, 3, &implementation,
		.bound = on_bound };
	client_layer_handler = given;
	wl_list_init(&app_waits);
	return client_transactions_init(display) && global_create(display, &global);
}
