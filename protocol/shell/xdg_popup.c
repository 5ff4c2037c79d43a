#include "protocol/shell/private.h"

#include <stdlib.h>

struct popup {
	struct wl_resource *resource;
	struct xdg_surface *xdg; /* NULL once it is inert */
	struct wl_list link;     /* among the popups of its parent */
	struct positioner positioner;
	struct box sent, taken; /* in the last configure, and in the last that it has answered */
	enum { OWES_NOTHING, OWES_FIRST_PLACE, OWES_NEW_PLACE } owes;
	uint32_t token; /* of the request for a new place */
	bool grabs, dismissed;
};

/* The topmost of the chain of popups with a grab. */
static struct popup *grab;

static struct popup *popup_of(const struct popup_host *host)
{
	return host && host->parent ? container_of(host, struct xdg_surface, host)->popup : NULL;
}

static struct popup_host *root_of(struct popup_host *host)
{
	while (host->parent)
		host = host->parent;
	return host;
}

/* Takes it off the screen and out of the tree, for good. */
static void withdraw(struct popup *popup)
{
	struct popup_host *host = &popup->xdg->host;
	xdg_surface_unmap(popup->xdg);
	if (grab == popup)
		grab = popup_of(host->parent) && popup_of(host->parent)->grabs ? popup_of(host->parent)
									       : NULL;
	link_remove(&popup->link);
	host->parent = NULL;
	popup->dismissed = true;
}

static void dismiss(struct popup *popup)
{
	withdraw(popup);
	xdg_popup_send_popup_done(popup->resource);
}

void popup_detach(struct popup *popup)
{
	withdraw(popup);
	popup->xdg->popup = NULL;
	popup->xdg = NULL;
}

void popup_host_init(struct popup_host *host, struct surface *surface)
{
	*host = (struct popup_host){ .surface = surface };
	layer_init(&host->anchor, "");
	wl_list_init(&host->popups);
}

void popup_host_unmap(struct popup_host *host)
{
	host->mapped = false;
	while (!wl_list_empty(&host->popups))
		dismiss(container_of(host->popups.next, struct popup, link));
}

void popup_host_finish(struct popup_host *host)
{
	popup_host_unmap(host);
	layer_finish(&host->anchor);
}

struct surface *popup_grab_surface(void)
{
	const struct popup *popup = grab;
	while (popup && !popup->xdg->host.mapped)
		popup = popup_of(popup->xdg->host.parent);
	return popup && popup->grabs ? popup->xdg->host.surface : NULL;
}

struct surface *popup_grab_root(void)
{
	return grab ? root_of(&grab->xdg->host)->surface : NULL;
}

void popup_grab_dismiss(void)
{
	while (grab)
		dismiss(grab);
}

/* A menu stays whole, though its window has moved since or it allows no adjustment. */
static void put_in_place(struct popup *popup, struct box limit)
{
	struct layer_placement *placement = &popup->xdg->host.anchor.placement;
	struct box box = popup->taken;
	limit = popup->grabs ? limit : ANYWHERE;
	placement->x = MAX(MIN(box.x1, limit.x2 - box_width(box)), limit.x1);
	placement->y = MAX(MIN(box.y1, limit.y2 - box_height(box)), limit.y1);
}

static void configure(struct popup *popup, struct box room, struct box limit)
{
	struct box box = positioner_place(&popup->positioner, room);
	if (!box_contains(room, box))
		box = positioner_place(&popup->positioner, limit);
	if (!popup->owes && box_equal(box, popup->sent))
		return;
	if (popup->owes == OWES_NEW_PLACE)
		xdg_popup_send_repositioned(popup->resource, popup->token);
	if (popup->owes == OWES_FIRST_PLACE)
		popup->taken = box;
	popup->owes = OWES_NOTHING;
	popup->sent = box;
	xdg_popup_send_configure(popup->resource, box.x1, box.y1, box_width(box), box_height(box));
	xdg_surface_configure(popup->xdg);
}

static struct box seen_from(struct box box, const struct layer *anchor)
{
	return box_at((int64_t)box.x1 - anchor->placement.x, (int64_t)box.y1 - anchor->placement.y,
		box_width(box), box_height(box));
}

void popup_host_arrange(struct popup_host *host, struct box room, struct box limit)
{
	struct popup *popup;
	wl_list_for_each (popup, &host->popups, link) {
		struct xdg_surface *xdg = popup->xdg;
		if (xdg->handshake.begun && (popup->owes || popup->positioner.reactive))
			configure(popup, room, limit);
		put_in_place(popup, limit);
		struct box geometry = xdg_surface_geometry(xdg);
		xdg->host.surface->layer.placement.x = -geometry.x1;
		xdg->host.surface->layer.placement.y = -geometry.y1;
		popup_host_arrange(
			&xdg->host, seen_from(room, &xdg->host.anchor), seen_from(limit, &xdg->host.anchor));
	}
}

/* On a surface that is not mapped there is no room to wait for. */
static void await_place(struct popup *popup)
{
	if (root_of(&popup->xdg->host)->mapped)
		layout_changed();
	else
		configure(popup, ANYWHERE, ANYWHERE);
}

bool popup_check(struct surface *surface, bool has_buffer)
{
	struct xdg_surface *xdg = surface->role_object;
	xdg_surface_committed(xdg);
	return !xdg->popup || xdg->popup->dismissed || xdg->host.parent ||
		xdg_shell_error(xdg, XDG_WM_BASE_ERROR_INVALID_POPUP_PARENT, "the popup has no parent");
}

void popup_applied(struct surface *surface)
{
	struct xdg_surface *xdg = surface->role_object;
	struct popup *popup = xdg->popup;
	struct layer *anchor = &xdg->host.anchor;
	/* Without a parent, the commit is an earlier popup's that has waited for a fence. */
	if (!popup || popup->dismissed || !xdg->host.parent)
		return;
	if (xdg_surface_applied(xdg)) {
		xdg_surface_unmap(xdg);
		return;
	}
	if (!xdg->handshake.begun) {
		xdg->handshake.begun = true;
		popup->owes = OWES_FIRST_PLACE;
		await_place(popup);
	} else if (xdg->handshake.committed == xdg->handshake.sent) {
		popup->taken = popup->sent;
	}
	if (xdg->host.mapped && !surface->layer.parent) {
		layer_set_parent(anchor, &xdg->host.parent->anchor);
		layer_set_parent(&surface->layer, anchor);
		layer_set_z(&surface->layer, -1);
	}
}

static void take_grab(
	struct wl_client *connection, struct wl_resource *resource, struct wl_resource *seat, uint32_t serial)
{
	struct popup *popup = object_of(resource);
	if (!popup->xdg || popup->dismissed || popup->grabs)
		return;
	/* Asked first, for the compositor may dismiss popups as it makes up its mind. */
	struct popup_host *host = popup->xdg->host.parent;
	bool is_allowed =
		xdg_handler->may_grab(client_from(connection), host ? root_of(host)->surface : NULL);
	if (popup->dismissed)
		return;
	struct popup *parent = popup_of(popup->xdg->host.parent);
	if (popup->xdg->host.mapped) {
		resource_error(resource, XDG_POPUP_ERROR_INVALID_GRAB, "the popup is already mapped");
		return;
	}
	if (parent && !parent->grabs) {
		xdg_shell_error(popup->xdg, XDG_WM_BASE_ERROR_NOT_THE_TOPMOST_POPUP,
			"its parent is a popup without a grab");
		return;
	}
	if (!parent && !is_allowed) {
		dismiss(popup);
		return;
	}
	while (grab && grab != parent)
		dismiss(grab);
	if (popup->dismissed)
		return;
	popup->grabs = true;
	grab = popup;
	layout_changed();
}

static bool take_positioner(struct popup *popup, struct wl_resource *resource)
{
	popup->positioner = *(struct positioner *)object_of(resource);
	return (popup->positioner.width && popup->positioner.has_anchor_rect) ||
		xdg_shell_error(popup->xdg, XDG_WM_BASE_ERROR_INVALID_POSITIONER,
			"the positioner lacks a size or an anchor");
}

static void reposition(struct wl_client *client, struct wl_resource *resource, struct wl_resource *positioner,
	uint32_t token)
{
	struct popup *popup = object_of(resource);
	if (!popup->xdg || !take_positioner(popup, positioner) || !popup->xdg->handshake.begun)
		return;
	if (popup->owes == OWES_FIRST_PLACE)
		xdg_popup_send_repositioned(resource, token);
	else
		popup->owes = OWES_NEW_PLACE;
	popup->token = token;
	await_place(popup);
}

static void destroy(struct wl_client *client, struct wl_resource *resource)
{
	struct popup *popup = object_of(resource);
	if (popup->grabs && !popup->dismissed && grab != popup)
		xdg_shell_error(popup->xdg, XDG_WM_BASE_ERROR_NOT_THE_TOPMOST_POPUP,
			"the popups above it must go first");
	else
		wl_resource_destroy(resource);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct popup *popup = object_of(resource);
	if (popup->xdg)
		popup_detach(popup);
	free(popup);
}

static int levels_above(const struct popup_host *host)
{
	int levels = 0;
	const struct popup *popup;
	wl_list_for_each (popup, &host->popups, link) {
		int above = levels_above(&popup->xdg->host) + 1;
		levels = MAX(levels, above);
	}
	return levels;
}

void popup_adopt(struct wl_resource *resource, struct popup_host *parent)
{
	struct popup *popup = object_of(resource);
	if (!popup->xdg || popup->dismissed || popup->xdg->host.parent)
		return;
	int levels = levels_above(&popup->xdg->host);
	for (const struct popup_host *host = parent; host; host = host->parent, levels++) {
		if (host == &popup->xdg->host) {
			xdg_shell_error(popup->xdg, XDG_WM_BASE_ERROR_INVALID_POPUP_PARENT,
				"a popup cannot be its own ancestor");
			return;
		}
	}
	if (levels > MAX_TREE_DEPTH) {
		client_over_limit(client_of(resource), "levels of popups", MAX_TREE_DEPTH);
	} else if (!parent->surface) {
		dismiss(popup);
	} else {
		popup->xdg->host.parent = parent;
		wl_list_insert(&parent->popups, &popup->link);
	}
}

void popup_create(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	struct wl_resource *parent_resource, struct wl_resource *positioner)
{
	static const struct xdg_popup_interface implementation = {
		.destroy = destroy, .grab = take_grab, .reposition = reposition
	};
	struct xdg_surface *xdg = object_of(resource), *parent = object_of(parent_resource);
	if (parent && parent->host.surface && !parent->toplevel && !parent->popup) {
		xdg_shell_error(xdg, XDG_WM_BASE_ERROR_INVALID_POPUP_PARENT, "the parent has no role");
		return;
	}
	if (!xdg_surface_take_role(xdg, &popup_role))
		return;
	struct popup *popup = object_create(
		resource, &xdg_popup_interface, id, &implementation, sizeof *popup, on_destroyed);
	if (!popup)
		return;
	wl_list_init(&popup->link);
	if (!xdg->host.surface)
		return;
	popup->xdg = xdg;
	xdg->popup = popup;
	if (!take_positioner(popup, positioner) || !parent)
		return;
	if (parent->popup && parent->popup->dismissed)
		dismiss(popup);
	else
		popup_adopt(popup->resource, &parent->host);
}
