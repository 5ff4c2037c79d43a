/* The one way in which GTK says that a window without a parent is a dialog. */
#include "gtk-shell-server.h"
#include "protocol/shell/private.h"

#include <stdlib.h>

struct gtk_surface {
	struct wl_resource *resource;
	struct surface_watch watch;
};

static void set_modality(struct wl_resource *resource, bool is_modal)
{
	const struct surface *surface = ((struct gtk_surface *)object_of(resource))->watch.surface;
	const struct xdg_surface *xdg =
		surface && surface->role == &toplevel_role ? surface->role_object : NULL;
	if (!xdg || !xdg->toplevel)
		return;
	xdg->toplevel->is_modal = is_modal;
	layout_changed();
}

static void set_modal(struct wl_client *client, struct wl_resource *resource)
{
	set_modality(resource, true);
}

static void unset_modal(struct wl_client *client, struct wl_resource *resource)
{
	set_modality(resource, false);
}

/* A kiosk has no global menu, launch feedback or bell, and windows are raised by xdg-activation. */

static void set_dbus_properties(struct wl_client *client, struct wl_resource *resource, const char *app_id,
	const char *app_menu, const char *menu_bar, const char *window, const char *app, const char *bus_name)
{
}

static void present(struct wl_client *client, struct wl_resource *resource, uint32_t time) {}

static void set_startup_id(struct wl_client *client, struct wl_resource *resource, const char *id) {}

static void system_bell(struct wl_client *client, struct wl_resource *resource, struct wl_resource *surface)
{
}

static void on_destroyed(struct wl_resource *resource)
{
	struct gtk_surface *gtk = object_of(resource);
	surface_watch_set(&gtk->watch, NULL);
	free(gtk);
}

static void get_gtk_surface(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *surface)
{
	static const struct gtk_surface1_interface implementation = { set_dbus_properties, set_modal,
		unset_modal, present };
	struct gtk_surface *gtk = object_create(
		resource, &gtk_surface1_interface, id, &implementation, sizeof *gtk, on_destroyed);
	if (gtk)
		surface_watch_set(&gtk->watch, object_of(surface));
}

static void on_bound(struct wl_resource *resource)
{
	gtk_shell1_send_capabilities(resource, 0);
}

bool gtk_shell_create(struct wl_display *display)
{
	static const struct gtk_shell1_interface implementation = { get_gtk_surface, set_startup_id,
		system_bell };
	static const struct global global = { &gtk_shell1_interface, 1, &implementation, .bound = on_bound };
	return global_create(display, &global);
}
