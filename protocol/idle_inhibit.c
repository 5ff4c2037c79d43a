#include "protocol/idle_inhibit.h"
#include "idle-inhibit-unstable-v1-server.h"

#include <stdlib.h>

struct inhibitor {
	struct wl_resource *resource;
	struct surface_watch watch;
	struct wl_list link;
};

static struct wl_list inhibitors = { &inhibitors, &inhibitors };

bool idle_is_inhibited(const struct scene *scene, const struct app *app)
{
	const struct inhibitor *inhibitor;
	wl_list_for_each (inhibitor, &inhibitors, link)
		if (inhibitor->watch.surface && (!app || inhibitor->watch.surface->client->app == app) &&
			scene_shows_tree(scene, &inhibitor->watch.surface->layer, false))
			return true;
	return false;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct inhibitor *inhibitor = object_of(resource);
	surface_watch_set(&inhibitor->watch, NULL);
	wl_list_remove(&inhibitor->link);
	free(inhibitor);
}

static void create_inhibitor(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *surface)
{
	static const struct zwp_idle_inhibitor_v1_interface implementation = { .destroy = request_destroy };
	struct inhibitor *inhibitor = object_create(resource, &zwp_idle_inhibitor_v1_interface, id,
		&implementation, sizeof *inhibitor, on_destroyed);
	if (!inhibitor)
		return;
	surface_watch_set(&inhibitor->watch, object_of(surface));
	wl_list_insert(&inhibitors, &inhibitor->link);
}

bool idle_inhibit_create(struct wl_display *display)
{
	static const struct zwp_idle_inhibit_manager_v1_interface implementation = {
		.destroy = request_destroy, .create_inhibitor = create_inhibitor
	};
	static const struct global global = { &zwp_idle_inhibit_manager_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
