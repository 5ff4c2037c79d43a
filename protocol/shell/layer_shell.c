#include "protocol/shell/layer_shell.h"
#include "wlr-layer-shell-unstable-v1-server.h"

#include <stdlib.h>
#include <string.h>

static const struct layer_surface_handler *handler;

void layer_surface_configure(struct layer_surface *layered, int32_t width, int32_t height)
{
	if (width == layered->sent_width && height == layered->sent_height)
		return;
	layered->sent_width = width;
	layered->sent_height = height;
	outbox_begin_state(client_of(layered->resource), layered);
	zwlr_layer_surface_v1_send_configure(
		layered->resource, handshake_next(&layered->handshake), (uint32_t)width, (uint32_t)height);
	outbox_end_state(client_of(layered->resource));
}

static void unmap(struct layer_surface *layered)
{
	if (layered->host.mapped)
		handler->leaving(layered);
	popup_host_unmap(&layered->host);
	layer_set_parent(&layered->host.surface->layer, NULL);
	layered->handshake.begun = false;
	layout_changed();
}

static bool spans(uint32_t anchor, enum edge first)
{
	return (anchor >> first & 3) == 3;
}

static bool check(struct surface *surface, bool has_buffer)
{
	struct layer_surface *layered = surface->role_object;
	const struct layer_surface_settings *pending = &layered->pending;
	if ((!pending->width && !spans(pending->anchor, EDGE_LEFT)) ||
		(!pending->height && !spans(pending->anchor, EDGE_TOP)))
		return resource_error(layered->resource, ZWLR_LAYER_SURFACE_V1_ERROR_INVALID_SIZE,
			"a size of 0 needs both of its anchors");
	return true;
}

static void on_emptying(struct surface *surface)
{
	struct layer_surface *layered = surface->role_object;
	if (layered->host.mapped)
		handler->leaving(layered);
}

static void on_applied(struct surface *surface)
{
	struct layer_surface *layered = surface->role_object;
	if (layered->handshake.committed != layered->handshake.acknowledged ||
		memcmp(&layered->settings, &layered->pending, sizeof layered->settings) != 0)
		layout_changed();
	layered->settings = layered->pending;
	layered->handshake.committed = layered->handshake.acknowledged;
	if (layered->host.mapped && !surface_has_content(surface)) {
		unmap(layered);
		return;
	}
	if (layered->handshake.begun && layered->host.mapped == surface_has_content(surface))
		return;
	if (!layered->handshake.begun)
		layered->sent_width = -1;
	layered->handshake.begun = true;
	layered->host.mapped = surface_has_content(surface);
	handler->begun(layered);
}

static void on_orphaned(struct surface *surface)
{
	struct layer_surface *layered = surface->role_object;
	unmap(layered);
	handler->closed(layered);
	layered->host.surface = NULL;
}

static struct layer_surface_settings *pending_of(struct wl_resource *resource)
{
	return &((struct layer_surface *)object_of(resource))->pending;
}

static void set_size(struct wl_client *client, struct wl_resource *resource, uint32_t width, uint32_t height)
{
	pending_of(resource)->width = coordinate_clamp(width);
	pending_of(resource)->height = coordinate_clamp(height);
}

static void set_anchor(struct wl_client *client, struct wl_resource *resource, uint32_t anchor)
{
	if (anchor > 15)
		resource_error(resource, ZWLR_LAYER_SURFACE_V1_ERROR_INVALID_ANCHOR,
			"0x%x is no set of edges", anchor);
	else
		pending_of(resource)->anchor = anchor;
}

static void set_exclusive_zone(struct wl_client *client, struct wl_resource *resource, int32_t zone)
{
	pending_of(resource)->exclusive_zone = zone;
}

static void set_margin(struct wl_client *client, struct wl_resource *resource, int32_t top, int32_t right,
	int32_t bottom, int32_t left)
{
	int32_t *margin = pending_of(resource)->margin;
	margin[EDGE_TOP] = top;
	margin[EDGE_RIGHT] = right;
	margin[EDGE_BOTTOM] = bottom;
	margin[EDGE_LEFT] = left;
}

static void set_keyboard_interactivity(struct wl_client *client, struct wl_resource *resource, uint32_t mode)
{
	if (wl_resource_get_version(resource) < 4) /* it was a boolean */
		mode = mode != 0;
	if (mode > KEYS_ON_DEMAND)
		resource_error(resource, ZWLR_LAYER_SURFACE_V1_ERROR_INVALID_KEYBOARD_INTERACTIVITY,
			"there is no mode %u", mode);
	else
		pending_of(resource)->keyboard = (enum key_interest)mode;
}

static void get_popup(struct wl_client *client, struct wl_resource *resource, struct wl_resource *popup)
{
	popup_adopt(popup, &((struct layer_surface *)object_of(resource))->host);
}

static void ack_configure(struct wl_client *client, struct wl_resource *resource, uint32_t serial)
{
	if (!handshake_acknowledge(&((struct layer_surface *)object_of(resource))->handshake, serial))
		resource_error(resource, ZWLR_LAYER_SURFACE_V1_ERROR_INVALID_SURFACE_STATE,
			"no configure %u awaits an answer", serial);
}

static bool is_level(struct wl_resource *resource, uint32_t level)
{
	return level <= LEVEL_OVERLAY ||
		resource_error(
			resource, ZWLR_LAYER_SHELL_V1_ERROR_INVALID_LAYER, "there is no layer %u", level);
}

static void set_layer(struct wl_client *client, struct wl_resource *resource, uint32_t level)
{
	if (is_level(resource, level))
		pending_of(resource)->level = (enum shell_level)level;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct layer_surface *layered = object_of(resource);
	if (layered->host.surface) {
		unmap(layered);
		handler->closed(layered);
		surface_end_role(layered->host.surface);
	}
	popup_host_finish(&layered->host);
	free(layered);
}

static void get_layer_surface(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	struct wl_resource *surface_resource, struct wl_resource *output, uint32_t level, const char *name)
{
	static const struct surface_role role = { "panel", check, on_applied, on_emptying,
		.orphaned = on_orphaned };
	static const struct zwlr_layer_surface_v1_interface implementation = {
		.set_size = set_size,
		.set_anchor = set_anchor,
		.set_exclusive_zone = set_exclusive_zone,
		.set_margin = set_margin,
		.set_keyboard_interactivity = set_keyboard_interactivity,
		.get_popup = get_popup,
		.ack_configure = ack_configure,
		.destroy = request_destroy,
		.set_layer = set_layer,
	};
	struct surface *surface = object_of(surface_resource);
	if (!is_level(resource, level) ||
		!surface_can_take_role(surface, &role, resource, ZWLR_LAYER_SHELL_V1_ERROR_ROLE))
		return;
	if (surface_has_any_buffer(surface)) {
		resource_error(resource, ZWLR_LAYER_SHELL_V1_ERROR_ALREADY_CONSTRUCTED,
			"the surface already has a buffer");
		return;
	}
	struct layer_surface *layered = object_create(resource, &zwlr_layer_surface_v1_interface, id,
		&implementation, sizeof *layered, on_destroyed);
	if (!layered)
		return;
	popup_host_init(&layered->host, surface);

	layered->output = object_of(output);
	layered->pending.level = (enum shell_level)level;
	layer_set_name(&surface->layer, name);
	surface_set_role(surface, &role, layered);
}

void layer_surface_ask_to_close(const struct layer_surface *surface)
{
	zwlr_layer_surface_v1_send_closed(surface->resource);
}

bool layer_shell_create(struct wl_display *display, const struct layer_surface_handler *given)
{
	static const struct zwlr_layer_shell_v1_interface implementation = {
		.get_layer_surface = get_layer_surface, .destroy = request_destroy
	};
	static const struct global global = { &zwlr_layer_shell_v1_interface, 4,
		.implementation = &implementation };
	handler = given;
	return global_create(display, &global);
}
