/* Every window is told that the server decorates it, and the server draws nothing. */
#include "protocol/shell/private.h"
#include "xdg-decoration-unstable-v1-server.h"

bool xdg_decoration_allows_destroy(const struct toplevel *toplevel)
{
	return !toplevel->decoration ||
		resource_error(toplevel->decoration, ZXDG_TOPLEVEL_DECORATION_V1_ERROR_ORPHANED,
			"it must go before its toplevel");
}

static void answer(struct wl_client *client, struct wl_resource *resource)
{
	zxdg_toplevel_decoration_v1_send_configure(resource, ZXDG_TOPLEVEL_DECORATION_V1_MODE_SERVER_SIDE);
	if (object_of(resource))
		toplevel_request_configure(object_of(resource));
}

static void set_mode(struct wl_client *client, struct wl_resource *resource, uint32_t mode)
{
	answer(client, resource);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct toplevel *toplevel = object_of(resource);
	if (toplevel)
		toplevel->decoration = NULL;
}

static void get_decoration(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *toplevel_resource)
{
	static const struct zxdg_toplevel_decoration_v1_interface implementation = {
		.destroy = request_destroy,
		.set_mode = set_mode,
		.unset_mode = answer,
	};
	struct toplevel *toplevel = object_of(toplevel_resource);
	struct wl_resource *resource = resource_create(
		manager, &zxdg_toplevel_decoration_v1_interface, id, &implementation, NULL, on_destroyed);
	if (!resource)
		return;
	if (toplevel->decoration) {
		resource_error(resource, ZXDG_TOPLEVEL_DECORATION_V1_ERROR_ALREADY_CONSTRUCTED,
			"the toplevel already has one");
	} else if (toplevel->xdg && surface_has_any_buffer(toplevel->xdg->host.surface)) {
		resource_error(resource, ZXDG_TOPLEVEL_DECORATION_V1_ERROR_UNCONFIGURED_BUFFER,
			"the toplevel already has a buffer");
	} else {
		wl_resource_set_user_data(resource, toplevel);
		toplevel->decoration = resource;
		answer(client, resource);
	}
}

bool xdg_decoration_create(struct wl_display *display)
{
	static const struct zxdg_decoration_manager_v1_interface implementation = {
		.destroy = request_destroy,
		.get_toplevel_decoration = get_decoration,
	};
	static const struct global global = { &zxdg_decoration_manager_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
