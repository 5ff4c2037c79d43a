/* xdg_wm_base and xdg_surface. */
#include "protocol/seat/seat.h"
#include "protocol/shell/private.h"
#include "protocol/surface/subsurface.h"

#include <stdlib.h>

struct shell {
	struct wl_list surfaces;
};

const struct xdg_handler *xdg_handler;

uint32_t handshake_next(struct handshake *handshake)
{
	if (handshake->acknowledged == handshake->sent)
		handshake->owed_since = time_now();
	return ++handshake->sent;
}

bool handshake_acknowledge(struct handshake *handshake, uint32_t serial)
{
	/* Toolkits repeat their last answer at times, which does no harm. */
	if (serial - handshake->acknowledged > handshake->sent - handshake->acknowledged || serial == 0)
		return false;
	handshake->acknowledged = serial;
	return true;
}

bool xdg_shell_error(struct xdg_surface *xdg, uint32_t code, const char *message)
{
	return resource_error(xdg->shell ? xdg->shell : xdg->resource, code, "%s", message);
}

void xdg_surface_configure(struct xdg_surface *xdg)
{
	xdg_surface_send_configure(xdg->resource, handshake_next(&xdg->handshake));
}

void xdg_surface_unmap(struct xdg_surface *xdg)
{
	popup_host_unmap(&xdg->host);
	if (pointer_surface() && surface_main(pointer_surface()) == xdg->host.surface)
		pointer_move(NULL, (struct point){ 0 }, 0);
	layer_set_parent(&xdg->host.anchor, NULL);
	layer_set_parent(&xdg->host.surface->layer, NULL);
	xdg->handshake.begun = false;
	layout_changed();
}

void xdg_surface_committed(struct xdg_surface *xdg)
{
	xdg->host.surface->pending.settings.geometry = xdg->pending_geometry;
	xdg->host.surface->pending.settings.answer = xdg->handshake.acknowledged;
}

bool xdg_surface_applied(struct xdg_surface *xdg)
{
	struct surface *surface = xdg->host.surface;
	const struct surface_settings *settings = &surface->current.settings;
	if (xdg->host.mapped && !surface_has_content(surface))
		return true;
	xdg->host.mapped = surface_has_content(surface);
	if (!xdg->handshake.begun || xdg->handshake.committed != settings->answer ||
		!box_equal(xdg->geometry, settings->geometry))
		layout_changed();
	xdg->handshake.committed = settings->answer;
	xdg->geometry = settings->geometry;
	return false;
}

struct box xdg_surface_geometry(const struct xdg_surface *xdg)
{
	struct box bounds = surface_tree_bounds(xdg->host.surface),
		   given = box_intersect(xdg->geometry, bounds);
	return box_empty(given) ? bounds : given;
}

static void detach_role(struct xdg_surface *xdg)
{
	if (xdg->toplevel)
		toplevel_detach(xdg->toplevel);
	if (xdg->popup)
		popup_detach(xdg->popup);
}

static void on_orphaned(struct surface *surface)
{
	struct xdg_surface *xdg = surface->role_object;
	detach_role(xdg);
	popup_host_unmap(&xdg->host);
	xdg->host.surface = NULL;
}

static bool check_unassigned(struct surface *surface, bool has_buffer)
{
	struct xdg_surface *xdg = surface->role_object;
	if (has_buffer)
		return resource_error(xdg->resource, XDG_SURFACE_ERROR_UNCONFIGURED_BUFFER,
			"a buffer came before the first configure");
	return resource_error(
		xdg->resource, XDG_SURFACE_ERROR_NOT_CONSTRUCTED, "a commit came before the role");
}

/* Holds the surface from get_xdg_surface until it becomes a toplevel or a popup. */
static const struct surface_role unassigned_role = {
	.name = "xdg_surface", .check = check_unassigned, .checks_attach = true, .orphaned = on_orphaned
};
const struct surface_role toplevel_role = { "window", toplevel_check, toplevel_applied, toplevel_emptying,
	.orphaned = on_orphaned };
const struct surface_role popup_role = { "popup", popup_check, popup_applied, .orphaned = on_orphaned };

bool xdg_surface_take_role(struct xdg_surface *xdg, const struct surface_role *role)
{
	struct surface *surface = xdg->host.surface;
	if (xdg->toplevel || xdg->popup)
		return resource_error(
			xdg->resource, XDG_SURFACE_ERROR_ALREADY_CONSTRUCTED, "it already has a role object");
	if (surface && surface->role != &unassigned_role && surface->role != role)
		return xdg_shell_error(xdg, XDG_WM_BASE_ERROR_ROLE, "the surface had another role before");
	if (surface) {
		layer_set_name(&surface->layer, role->name);
		surface_set_role(surface, role, xdg);
	}
	return true;
}

static bool has_role(struct xdg_surface *xdg)
{
	if (xdg->host.surface && xdg->host.surface->role == &unassigned_role)
		return resource_error(
			xdg->resource, XDG_SURFACE_ERROR_NOT_CONSTRUCTED, "it needs a role first");
	return true;
}

static void set_window_geometry(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	struct xdg_surface *xdg = object_of(resource);
	if (!has_role(xdg))
		return;
	if (width <= 0 || height <= 0)
		resource_error(resource, XDG_SURFACE_ERROR_INVALID_SIZE,
			"the window geometry cannot be %dx%d", width, height);
	else
		xdg->pending_geometry = box_at(x, y, width, height);
}

static void ack_configure(struct wl_client *client, struct wl_resource *resource, uint32_t serial)
{
	struct xdg_surface *xdg = object_of(resource);
	if (has_role(xdg) && !handshake_acknowledge(&xdg->handshake, serial))
		resource_error(resource, XDG_SURFACE_ERROR_INVALID_SERIAL, "no configure %u awaits an answer",
			serial);
}

static void destroy_surface(struct wl_client *client, struct wl_resource *resource)
{
	struct xdg_surface *xdg = object_of(resource);
	if (xdg->toplevel || xdg->popup)
		resource_error(resource, XDG_SURFACE_ERROR_DEFUNCT_ROLE_OBJECT,
			"its toplevel or popup must go first");
	else
		wl_resource_destroy(resource);
}

static void on_surface_destroyed(struct wl_resource *resource)
{
	struct xdg_surface *xdg = object_of(resource);
	struct surface *surface = xdg->host.surface;
	detach_role(xdg);
	popup_host_finish(&xdg->host);
	if (surface) {
		surface_end_role(surface);
		if (surface->role == &unassigned_role)
			surface->role = NULL;
	}
	wl_list_remove(&xdg->shell_link);
	free(xdg);
}

static void get_xdg_surface(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	struct wl_resource *surface_resource)
{
	static const struct xdg_surface_interface implementation = {
		.destroy = destroy_surface,
		.get_toplevel = toplevel_create,
		.get_popup = popup_create,
		.set_window_geometry = set_window_geometry,
		.ack_configure = ack_configure,
	};
	struct shell *shell = object_of(resource);
	struct surface *surface = object_of(surface_resource);
	bool was_xdg = surface->role == &toplevel_role || surface->role == &popup_role;
	const struct surface_role *role = was_xdg ? surface->role : &unassigned_role;
	if (!surface_can_take_role(surface, role, resource, XDG_WM_BASE_ERROR_ROLE))
		return;
	if (surface_has_any_buffer(surface)) {
		resource_error(resource, XDG_WM_BASE_ERROR_INVALID_SURFACE_STATE,
			"the surface already has a buffer");
		return;
	}
	struct xdg_surface *xdg = object_create(
		resource, &xdg_surface_interface, id, &implementation, sizeof *xdg, on_surface_destroyed);
	if (!xdg)
		return;
	popup_host_init(&xdg->host, surface);
	xdg->shell = resource;
	wl_list_insert(&shell->surfaces, &xdg->shell_link);
	surface_set_role(surface, role, xdg);
}

bool xdg_shell_ping(struct client *client, uint32_t serial)
{
	/* Libraries within one program bind their own, and may never read from it. */
	bool has_surfaces = false;
	struct wl_resource *shell;
	wl_resource_for_each (shell, &client->resources[CLIENT_SHELLS])
		has_surfaces |= !wl_list_empty(&((struct shell *)object_of(shell))->surfaces);
	wl_resource_for_each (shell, &client->resources[CLIENT_SHELLS])
		if (!has_surfaces || client->has_layers ||
			!wl_list_empty(&((struct shell *)object_of(shell))->surfaces))
			xdg_wm_base_send_ping(shell, serial);
	return has_surfaces;
}

static void pong(struct wl_client *connection, struct wl_resource *resource, uint32_t serial)
{
	client_note_pong(client_from(connection), serial);
}

static void destroy_shell(struct wl_client *client, struct wl_resource *resource)
{
	if (wl_list_empty(&((struct shell *)object_of(resource))->surfaces))
		wl_resource_destroy(resource);
	else
		resource_error(resource, XDG_WM_BASE_ERROR_DEFUNCT_SURFACES, "its surfaces must go first");
}

static void on_shell_destroyed(struct wl_resource *resource)
{
	struct shell *shell = object_of(resource);
	struct xdg_surface *xdg, *next;
	wl_list_for_each_safe (xdg, next, &shell->surfaces, shell_link) {
		xdg->shell = NULL;
		link_remove(&xdg->shell_link);
	}
	resource_unlink(resource);
	free(shell);
}

static void on_bound(struct wl_resource *resource)
{
	struct client *client = client_of(resource);
	struct shell *shell = client_has_room(client, CLIENT_SHELLS)
		? object_attach(resource, sizeof *shell, on_shell_destroyed)
		: NULL;
	if (!shell)
		return;
	wl_list_init(&shell->surfaces);
	wl_list_insert(&client->resources[CLIENT_SHELLS], wl_resource_get_link(resource));
}

static const struct xdg_wm_base_interface base = {
	.destroy = destroy_shell,
	.create_positioner = positioner_create,
	.get_xdg_surface = get_xdg_surface,
	.pong = pong,
};
struct global xdg_shell_global = { &xdg_wm_base_interface, 5, &base, .bound = on_bound };

bool xdg_shell_create(struct wl_display *display, const struct xdg_handler *handler)
{
	xdg_handler = handler;
	return global_create(display, &xdg_shell_global);
}
