#include "hal/base/text.h"
#include "protocol/shell/private.h"

#include <stdlib.h>
#include <string.h>

void toplevel_request_configure(struct toplevel *toplevel)
{
	toplevel->owes_configure = true;
	layout_changed();
}

void toplevel_configure(struct toplevel *toplevel, struct toplevel_configuration configuration)
{
	if (!toplevel->owes_configure && memcmp(&configuration, &toplevel->sent, sizeof configuration) == 0)
		return;
	toplevel->sent = configuration;
	toplevel->owes_configure = false;
	static const uint32_t names[] = { XDG_TOPLEVEL_STATE_MAXIMIZED, XDG_TOPLEVEL_STATE_FULLSCREEN,
		XDG_TOPLEVEL_STATE_ACTIVATED, XDG_TOPLEVEL_STATE_SUSPENDED };
	uint32_t states[LENGTH(names)];
	size_t count = 0;
	for (size_t i = 0; i < LENGTH(names); i++)
		if (configuration.states & 1U << i)
			states[count++] = names[i];
	outbox_begin_state(client_of(toplevel->resource), toplevel);
	if (wl_resource_get_version(toplevel->resource) >= XDG_TOPLEVEL_CONFIGURE_BOUNDS_SINCE_VERSION)
		xdg_toplevel_send_configure_bounds(
			toplevel->resource, configuration.max_width, configuration.max_height);
	xdg_toplevel_send_configure(toplevel->resource, configuration.width, configuration.height,
		&(struct wl_array){ .size = count * sizeof states[0], .data = states });
	xdg_surface_configure(toplevel->xdg);
	outbox_end_state(client_of(toplevel->resource));
}

bool toplevel_can_be_suspended(const struct toplevel *toplevel)
{
	return wl_resource_get_version(toplevel->resource) >= XDG_TOPLEVEL_STATE_SUSPENDED_SINCE_VERSION;
}

void toplevel_ask_to_close(const struct toplevel *toplevel)
{
	xdg_toplevel_send_close(toplevel->resource);
}

static void link_parent(struct toplevel *toplevel, struct toplevel *parent)
{
	link_remove(&toplevel->sibling_link);
	if (toplevel->parent && wl_list_empty(&toplevel->parent->children))
		toplevel->parent->height = 0;
	toplevel->parent = parent;
	if (parent)
		wl_list_insert(&parent->children, &toplevel->sibling_link);
	for (; parent && parent->height <= toplevel->height; parent = parent->parent) {
		parent->height = toplevel->height + 1;
		toplevel = parent;
	}
}

static void unmap(struct toplevel *toplevel)
{
	struct toplevel *child, *next;
	wl_list_for_each_safe (child, next, &toplevel->children, sibling_link)
		link_parent(child, toplevel->parent);
	link_parent(toplevel, NULL);
	toplevel->requested = 0;
	toplevel->output = NULL;
	xdg_surface_unmap(toplevel->xdg);
}

void toplevel_detach(struct toplevel *toplevel)
{
	if (toplevel->xdg->host.mapped)
		xdg_handler->leaving(toplevel);
	unmap(toplevel);
	xdg_handler->closed(toplevel);
	toplevel->xdg->toplevel = NULL;
	toplevel->xdg = NULL;
}

bool toplevel_check(struct surface *surface, bool has_buffer)
{
	struct toplevel *toplevel = ((struct xdg_surface *)surface->role_object)->toplevel;
	for (int i = 0; toplevel && i < 2; i++)
		if (toplevel->max_size[i] && toplevel->max_size[i] < toplevel->min_size[i])
			return resource_error(toplevel->resource, XDG_TOPLEVEL_ERROR_INVALID_SIZE,
				"the minimum size is above the maximum");
	xdg_surface_committed(surface->role_object);
	return true;
}

void toplevel_emptying(struct surface *surface)
{
	struct xdg_surface *xdg = surface->role_object;
	if (xdg->toplevel && xdg->host.mapped)
		xdg_handler->leaving(xdg->toplevel);
}

void toplevel_applied(struct surface *surface)
{
	struct xdg_surface *xdg = surface->role_object;
	struct toplevel *toplevel = xdg->toplevel;
	if (!toplevel)
		return;
	bool was_mapped = xdg->host.mapped, had_begun = xdg->handshake.begun;
	if (xdg_surface_applied(xdg)) {
		unmap(toplevel);
		return;
	}
	toplevel->owes_configure |= !had_begun;
	xdg->handshake.begun = true;
	if (!had_begun || xdg->host.mapped != was_mapped)
		xdg_handler->begun(toplevel);
}

static void set_parent(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *parent_resource)
{
	struct toplevel *toplevel = object_of(resource), *parent = object_of(parent_resource);
	int dialogs = toplevel->height;
	for (const struct toplevel *ancestor = parent; ancestor; ancestor = ancestor->parent, dialogs++) {
		if (ancestor == toplevel) {
			resource_error(resource, XDG_TOPLEVEL_ERROR_INVALID_PARENT,
				"a window cannot be its own ancestor");
			return;
		}
	}
	if (dialogs > MAX_TREE_DEPTH) {
		client_over_limit(client_from(client), "dialogs in one chain", MAX_TREE_DEPTH);
		return;
	}
	/* xdg-shell would drop a parent that is not mapped, but toolkits name one at their start. */
	link_parent(toplevel, toplevel->xdg && parent && parent->xdg ? parent : NULL);
	layout_changed();
}

static void set_title(struct wl_client *client, struct wl_resource *resource, const char *title)
{
	struct toplevel *toplevel = object_of(resource);
	text_copy_printable(toplevel->title, sizeof toplevel->title, title);
	picture_changed(); /* laminactl may wait for it */
}

static void set_app_id(struct wl_client *client, struct wl_resource *resource, const char *app_id)
{
	struct toplevel *toplevel = object_of(resource);
	text_copy_printable(toplevel->app_id, sizeof toplevel->app_id, app_id);
	layout_changed();
}

/* A kiosk has no window menu, and its windows are not moved, resized or minimised by hand. */

static void show_window_menu(struct wl_client *client, struct wl_resource *resource, struct wl_resource *seat,
	uint32_t serial, int32_t x, int32_t y)
{
}

static void move(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *seat, uint32_t serial)
{
}

static void set_minimized(struct wl_client *client, struct wl_resource *resource) {}

static void resize(struct wl_client *client, struct wl_resource *resource, struct wl_resource *seat,
	uint32_t serial, uint32_t edges)
{
	if (edges > XDG_TOPLEVEL_RESIZE_EDGE_BOTTOM_RIGHT || edges % 4 == 3)
		resource_error(
			resource, XDG_TOPLEVEL_ERROR_INVALID_RESIZE_EDGE, "there is no edge %u", edges);
}

static void set_size_limit(struct wl_resource *resource, int32_t limit[2], int32_t width, int32_t height)
{
	if (width < 0 || height < 0)
		resource_error(resource, XDG_TOPLEVEL_ERROR_INVALID_SIZE, "a size cannot be negative");
	limit[0] = width;
	limit[1] = height;
}

static void set_max_size(
	struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height)
{
	set_size_limit(resource, ((struct toplevel *)object_of(resource))->max_size, width, height);
}

static void set_min_size(
	struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height)
{
	set_size_limit(resource, ((struct toplevel *)object_of(resource))->min_size, width, height);
}

void toplevel_request_state(struct toplevel *toplevel, enum toplevel_state state, bool wanted)
{
	toplevel->requested = wanted ? toplevel->requested | state : toplevel->requested & ~(unsigned)state;
	toplevel_request_configure(toplevel);
}

static void set_maximized(struct wl_client *client, struct wl_resource *resource)
{
	toplevel_request_state(object_of(resource), TOPLEVEL_MAXIMIZED, true);
}

static void unset_maximized(struct wl_client *client, struct wl_resource *resource)
{
	toplevel_request_state(object_of(resource), TOPLEVEL_MAXIMIZED, false);
}

static void set_fullscreen(struct wl_client *client, struct wl_resource *resource, struct wl_resource *output)
{
	if (output)
		((struct toplevel *)object_of(resource))->output = object_of(output);
	toplevel_request_state(object_of(resource), TOPLEVEL_FULLSCREEN, true);
}

static void unset_fullscreen(struct wl_client *client, struct wl_resource *resource)
{
	toplevel_request_state(object_of(resource), TOPLEVEL_FULLSCREEN, false);
}

static void destroy(struct wl_client *client, struct wl_resource *resource)
{
	if (xdg_decoration_allows_destroy(object_of(resource)))
		wl_resource_destroy(resource);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct toplevel *toplevel = object_of(resource);
	if (toplevel->xdg)
		toplevel_detach(toplevel);
	if (toplevel->decoration)
		wl_resource_set_user_data(toplevel->decoration, NULL);
	free(toplevel);
}

void toplevel_create(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	static const struct xdg_toplevel_interface implementation = {
		.destroy = destroy,
		.set_parent = set_parent,
		.set_title = set_title,
		.set_app_id = set_app_id,
		.show_window_menu = show_window_menu,
		.move = move,
		.resize = resize,
		.set_max_size = set_max_size,
		.set_min_size = set_min_size,
		.set_maximized = set_maximized,
		.unset_maximized = unset_maximized,
		.set_fullscreen = set_fullscreen,
		.unset_fullscreen = unset_fullscreen,
		.set_minimized = set_minimized,
	};
	struct xdg_surface *xdg = object_of(resource);
	if (!xdg_surface_take_role(xdg, &toplevel_role))
		return;
	struct toplevel *toplevel = object_create(
		resource, &xdg_toplevel_interface, id, &implementation, sizeof *toplevel, on_destroyed);
	if (!toplevel)
		return;
	wl_list_init(&toplevel->children);
	wl_list_init(&toplevel->sibling_link);
	if (xdg->host.surface) {
		toplevel->xdg = xdg;
		xdg->toplevel = toplevel;
	}
	/* Told that fullscreen is not on offer, toolkits would not ask for it, nor hide their own bars. */
	uint32_t capability = XDG_TOPLEVEL_WM_CAPABILITIES_FULLSCREEN;
	if (wl_resource_get_version(resource) >= XDG_TOPLEVEL_WM_CAPABILITIES_SINCE_VERSION)
		xdg_toplevel_send_wm_capabilities(toplevel->resource,
			&(struct wl_array){ .size = sizeof capability, .data = &capability });
}
