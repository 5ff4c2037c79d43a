/* wl_compositor 6: each surface is told the whole scale to draw at. Its transform is always the normal one,
 * which a client assumes. */
#include "compositor/display/layout.h"
#include "compositor/part.h"
#include "protocol/surface/surface.h"

#include <string.h>

static int32_t scales[MAX_SCREENS];

/* One that is on no output keeps what it had. */
static void tell(struct surface *surface)
{
	int32_t scale = scale_rounded_up(screens_scale_of(surface->tree.outputs));
	if (wl_resource_get_version(surface->resource) < WL_SURFACE_PREFERRED_BUFFER_SCALE_SINCE_VERSION ||
		scale == surface->preferred_scale || (surface->preferred_scale && !surface->tree.outputs))
		return;
	surface->preferred_scale = scale;
	wl_surface_send_preferred_buffer_scale(surface->resource, scale);
}

static void on_surface_placed(struct wl_listener *listener, void *surface)
{
	tell(surface);
}

static enum wl_iterator_result tell_if_surface(struct wl_resource *resource, void *data)
{
	if (strcmp(wl_resource_get_class(resource), wl_surface_interface.name) == 0)
		tell(object_of(resource));
	return WL_ITERATOR_CONTINUE;
}

static void placed(void)
{
	bool has_changed = false;
	for_each_screen (screen) {
		has_changed |= scales[screen->slot] != screen->output.info.scale;
		scales[screen->slot] = screen->output.info.scale;
	}
	struct wl_client *connection;
	if (has_changed)
		wl_client_for_each (connection, clients_list())
			wl_client_for_each_resource(connection, tell_if_surface, NULL);
}

static struct wl_listener listener = { .notify = on_surface_placed };

static void prepare(void)
{
	compositor_global.version = 6;
	wl_signal_add(&surface_placed, &listener);
}

static void finish(void)
{
	wl_list_remove(&listener.link);
}

const struct part preferred_scale_part = { .prepare = prepare, .placed = placed, .finish = finish };
