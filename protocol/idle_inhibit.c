#include "protocol/idle_inhibit.h"
#include "idle-inhibit-unstable-v1-server.h"

#include <stdlib.h>

struct requested {
	struct wl_resource *resource;
	struct inhibitor inhibitor;
};

static struct wl_list inhibitors = EMPTY_LIST(inhibitors);

void inhibitor_set(struct inhibitor *inhibitor, struct surface *surface)
{
	if (inhibitor->link.next)
		wl_list_remove(&inhibitor->link);
	surface_watch_set(&inhibitor->watch, surface);
	if (surface)
		wl_list_insert(&inhibitors, &inhibitor->link);
}

bool idle_is_inhibited(const struct scene *scene, inhibitor_test *counts, const void *data)
{
	const struct inhibitor *inhibitor;
	wl_list_for_each (inhibitor, &inhibitors, link)
		if (inhibitor->watch.surface && counts(inhibitor->watch.surface, data) &&
			scene_shows_tree(scene, &inhibitor->watch.surface->layer, false))
			return true;
	return false;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct requested *requested = object_of(resource);
	inhibitor_set(&requested->inhibitor, NULL);
	free(requested);
}

static void create_inhibitor(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *surface)
{
	static const struct zwp_idle_inhibitor_v1_interface implementation = { .destroy = request_destroy };
	struct requested *requested = object_create(resource, &zwp_idle_inhibitor_v1_interface, id,
		&implementation, sizeof *requested, on_destroyed);
	if (requested)
		inhibitor_set(&requested->inhibitor, object_of(surface));
}

static void on_bound(struct wl_resource *resource)
{
	client_of(resource)->can_inhibit = true;
}

bool idle_inhibit_create(struct wl_display *display)
{
	static const struct zwp_idle_inhibit_manager_v1_interface implementation = {
		.destroy = request_destroy, .create_inhibitor = create_inhibitor
	};
	static const struct global global = { &zwp_idle_inhibit_manager_v1_interface, 1, &implementation,
		.bound = on_bound };
	return global_create(display, &global);
}
