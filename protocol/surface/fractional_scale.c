#include "fractional-scale-v1-server.h"
#include "protocol/surface/surface.h"

#include <stdlib.h>

enum { UNSCALED = 120 };

struct fractional_scale {
	struct wl_resource *resource;
	struct surface_watch watch;
	uint32_t sent; /* in 120ths */
	struct wl_list link;
};

static struct wl_list scales = EMPTY_LIST(scales);
static double (*scale_of)(uint32_t outputs);

static void update(struct fractional_scale *scale)
{
	const struct surface *surface = scale->watch.surface;
	if (!surface)
		return;
	uint32_t wanted = (uint32_t)(scale_of(surface->tree.outputs) * UNSCALED + 0.5);
	/* One that is on no output keeps what it had, or assumes. To tell it that early can crash mpv 0.40,
	 * which then forgets its size as it enters the output. */
	if (!surface->tree.outputs && (scale->sent || wanted == UNSCALED))
		return;
	if (wanted != scale->sent)
		wp_fractional_scale_v1_send_preferred_scale(scale->resource, wanted);
	scale->sent = wanted;
}

void fractional_scales_update(void)
{
	struct fractional_scale *scale;
	wl_list_for_each (scale, &scales, link)
		update(scale);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct fractional_scale *scale = object_of(resource);
	if (scale->watch.surface)
		scale->watch.surface->pending.settings.knows_fractions = false;
	surface_watch_set(&scale->watch, NULL);
	wl_list_remove(&scale->link);
	free(scale);
}

static void get_scale(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *surface_resource)
{
	static const struct wp_fractional_scale_v1_interface implementation = { .destroy = request_destroy };
	struct surface *surface = object_of(surface_resource);
	if (surface->pending.settings.knows_fractions) {
		resource_error(manager, WP_FRACTIONAL_SCALE_MANAGER_V1_ERROR_FRACTIONAL_SCALE_EXISTS,
			"the surface already has a fractional scale");
		return;
	}
	struct fractional_scale *scale = object_create(
		manager, &wp_fractional_scale_v1_interface, id, &implementation, sizeof *scale, on_destroyed);
	if (!scale)
		return;
	surface->pending.settings.knows_fractions = true;
	surface_watch_set(&scale->watch, surface);
	wl_list_insert(&scales, &scale->link);
	update(scale);
}

bool fractional_scale_create(struct wl_display *display, double (*given)(uint32_t outputs))
{
	static const struct wp_fractional_scale_manager_v1_interface implementation = {
		.destroy = request_destroy, .get_fractional_scale = get_scale
	};
	static const struct global global = { &wp_fractional_scale_manager_v1_interface, 1,
		.implementation = &implementation };
	scale_of = given;
	return global_create(display, &global);
}
