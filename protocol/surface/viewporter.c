#include "protocol/surface/private.h"
#include "viewporter-server.h"

bool viewport_check(const struct surface *surface, int32_t width, int32_t height)
{
	const struct surface_settings *settings = &surface->pending.settings;
	struct area source = settings->source;
	if (area_empty(source))
		return true;
	double source_width = source.x2 - source.x1, source_height = source.y2 - source.y1;
	if (!settings->width &&
		(source_width != (int32_t)source_width || source_height != (int32_t)source_height))
		return resource_error(surface->viewport, WP_VIEWPORT_ERROR_BAD_SIZE,
			"a source that is not whole needs a destination");
	if (surface->buffer_width && (source.x2 > width || source.y2 > height))
		return resource_error(surface->viewport, WP_VIEWPORT_ERROR_OUT_OF_BUFFER,
			"the source reaches beyond the buffer of %dx%d", width, height);
	return true;
}

static struct surface_settings *settings_of(struct wl_resource *viewport)
{
	struct surface *surface = object_of(viewport);
	if (!surface)
		resource_error(viewport, WP_VIEWPORT_ERROR_NO_SURFACE, "its surface is gone");
	return surface ? &surface->pending.settings : NULL;
}

static void set_source(struct wl_client *client, struct wl_resource *resource, wl_fixed_t x, wl_fixed_t y,
	wl_fixed_t width, wl_fixed_t height)
{
	struct surface_settings *settings = settings_of(resource);
	wl_fixed_t unset = wl_fixed_from_int(-1);
	double left = wl_fixed_to_double(x), top = wl_fixed_to_double(y);
	if (!settings)
		return;
	if (x == unset && y == unset && width == unset && height == unset)
		settings->source = (struct area){ 0 };
	else if (x < 0 || y < 0 || width <= 0 || height <= 0)
		resource_error(resource, WP_VIEWPORT_ERROR_BAD_VALUE, "the source is negative or empty");
	else
		settings->source = (struct area){ left, top, left + wl_fixed_to_double(width),
			top + wl_fixed_to_double(height) };
}

static void set_destination(
	struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height)
{
	struct surface_settings *settings = settings_of(resource);
	if (!settings)
		return;
	if ((width <= 0 || height <= 0) && (width != -1 || height != -1)) {
		resource_error(resource, WP_VIEWPORT_ERROR_BAD_VALUE, "the destination cannot be %dx%d",
			width, height);
		return;
	}
	settings->width = MAX(width, 0);
	settings->height = MAX(height, 0);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct surface *surface = object_of(resource);
	if (!surface)
		return;
	surface->viewport = NULL;
	surface->pending.settings.source = (struct area){ 0 };
	surface->pending.settings.width = surface->pending.settings.height = 0;
}

static void get_viewport(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	struct wl_resource *surface_resource)
{
	static const struct wp_viewport_interface implementation = {
		.destroy = request_destroy,
		.set_source = set_source,
		.set_destination = set_destination,
	};
	struct surface *surface = object_of(surface_resource);
	if (surface->viewport)
		resource_error(
			resource, WP_VIEWPORTER_ERROR_VIEWPORT_EXISTS, "the surface already has a viewport");
	else
		surface->viewport = resource_create(
			resource, &wp_viewport_interface, id, &implementation, surface, on_destroyed);
}

bool viewporter_create(struct wl_display *display)
{
	static const struct wp_viewporter_interface implementation = { .destroy = request_destroy,
		.get_viewport = get_viewport };
	static const struct global global = { &wp_viewporter_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
