/* GTK speaks this in place of xdg-decoration. It is the only way to learn that a window has controls in its
 * title bar, as a chooser has. For such a window it asks for a frame of its own, or since 4.18 says nothing.
 */
#include "kde-server-decoration-server.h"
#include "protocol/shell/private.h"

#include <stdlib.h>

enum { FRAME_BY_CLIENT = 1, FRAME_BY_SERVER };

struct decoration {
	struct wl_resource *resource;
	struct surface_watch watch;
};

static void request_mode(struct wl_client *client, struct wl_resource *resource, uint32_t mode)
{
	struct surface *surface = ((struct decoration *)object_of(resource))->watch.surface;
	if (surface)
		surface->has_no_title_bar = mode != FRAME_BY_CLIENT;
	org_kde_kwin_server_decoration_send_mode(resource, MIN(mode, FRAME_BY_SERVER));
	layout_changed();
}

static void on_destroyed(struct wl_resource *resource)
{
	struct decoration *decoration = object_of(resource);
	surface_watch_set(&decoration->watch, NULL);
	free(decoration);
}

static void create(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *surface)
{
	static const struct org_kde_kwin_server_decoration_interface implementation = { request_destroy,
		request_mode };
	struct decoration *decoration = object_create(manager, &org_kde_kwin_server_decoration_interface, id,
		&implementation, sizeof *decoration, on_destroyed);
	if (!decoration)
		return;
	surface_watch_set(&decoration->watch, object_of(surface));
	decoration->watch.surface->has_no_title_bar = true;
	org_kde_kwin_server_decoration_send_mode(decoration->resource, FRAME_BY_SERVER);
}

static void on_bound(struct wl_resource *resource)
{
	client_of(resource)->tells_of_title_bars = true;
	org_kde_kwin_server_decoration_manager_send_default_mode(resource, FRAME_BY_SERVER);
}

bool toplevel_has_title_bar(const struct toplevel *toplevel)
{
	const struct surface *surface = toplevel->xdg->host.surface;
	return surface->client->tells_of_title_bars && !surface->has_no_title_bar && !toplevel->decoration;
}

bool kde_decoration_create(struct wl_display *display)
{
	static const struct org_kde_kwin_server_decoration_manager_interface implementation = { create };
	static const struct global global = { &org_kde_kwin_server_decoration_manager_interface, 1,
		&implementation, .bound = on_bound };
	return global_create(display, &global);
}
