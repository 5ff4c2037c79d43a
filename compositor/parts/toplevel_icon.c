/* xdg-toplevel-icon. A kiosk has no title bar to show an icon in, so it wants none and keeps none. Without
 * the protocol, foot warns at each start; its version 1.21.0 does so anyway. */
#include "compositor/part.h"
#include "protocol/resource.h"
#include "xdg-toplevel-icon-v1-server.h"

static void set_name(struct wl_client *client, struct wl_resource *icon, const char *name) {}

static void add_buffer(
	struct wl_client *client, struct wl_resource *icon, struct wl_resource *buffer, int32_t scale)
{
}

static void set_icon(struct wl_client *client, struct wl_resource *manager, struct wl_resource *toplevel,
	struct wl_resource *icon)
{
}

static void create_icon(struct wl_client *client, struct wl_resource *manager, uint32_t id)
{
	static const struct xdg_toplevel_icon_v1_interface implementation = {
		.destroy = request_destroy, .set_name = set_name, .add_buffer = add_buffer
	};
	resource_create(manager, &xdg_toplevel_icon_v1_interface, id, &implementation, NULL, NULL);
}

static bool start(struct wl_display *display)
{
	static const struct xdg_toplevel_icon_manager_v1_interface implementation = {
		.destroy = request_destroy, .create_icon = create_icon, .set_icon = set_icon
	};
	static const struct global global = { &xdg_toplevel_icon_manager_v1_interface, 1, &implementation,
		.bound = xdg_toplevel_icon_manager_v1_send_done };
	return global_create(display, &global);
}

const struct part toplevel_icon_part = { .start = start };
