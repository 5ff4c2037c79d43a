/* Between the files of xdg-shell. */
#pragma once

#include "protocol/shell/xdg_shell.h"
#include "xdg-shell-server.h"

struct positioner {
	struct wl_resource *resource;
	int32_t width, height;
	struct box anchor_rect;
	bool has_anchor_rect, reactive;
	uint32_t anchor, gravity, adjustment;
	int32_t offset_x, offset_y;
};

void positioner_create(struct wl_client *client, struct wl_resource *shell, uint32_t id);
/* Where the popup goes in its parent's window geometry, to stay within `bounds` if it may. */
struct box positioner_place(const struct positioner *positioner, struct box bounds);

extern const struct surface_role toplevel_role, popup_role;
extern const struct xdg_handler *xdg_handler;

/* Returns false after it has posted an error. */
bool xdg_surface_take_role(struct xdg_surface *xdg, const struct surface_role *role);
void xdg_surface_configure(struct xdg_surface *xdg);
/* For a role's `check`: puts what the xdg_surface has been told into the commit. */
void xdg_surface_committed(struct xdg_surface *xdg);
/* The part of a commit that both roles share. Returns whether the commit unmaps it. A client that draws
 * in its very first commit, as those of WLCS do, is shown and configured at once. */
bool xdg_surface_applied(struct xdg_surface *xdg);
void xdg_surface_unmap(struct xdg_surface *xdg);
/* Posts an error of xdg_wm_base. */
bool xdg_shell_error(struct xdg_surface *xdg, uint32_t code, const char *message);

void toplevel_create(struct wl_client *client, struct wl_resource *xdg_surface, uint32_t id);
void popup_create(struct wl_client *client, struct wl_resource *xdg_surface, uint32_t id,
	struct wl_resource *parent, struct wl_resource *positioner);
/* Parts the role's object from its xdg_surface, and leaves it inert. */
void toplevel_detach(struct toplevel *toplevel);
void popup_detach(struct popup *popup);
/* The hooks of the two roles. */
bool toplevel_check(struct surface *surface, bool has_buffer);
void toplevel_applied(struct surface *surface);
void toplevel_emptying(struct surface *surface);
bool popup_check(struct surface *surface, bool has_buffer);
void popup_applied(struct surface *surface);

/* Makes the compositor send a configure even if nothing differs. */
void toplevel_request_configure(struct toplevel *toplevel);
/* Returns false after it has posted an error. */
bool xdg_decoration_allows_destroy(const struct toplevel *toplevel);
