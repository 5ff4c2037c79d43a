#include "clients/liblamina/layer.h"
#include "clients/liblamina/input.h"
#include "lamina-layers-v1-client.h"

#include <stdio.h>
#include <stdlib.h>

enum { NAME_SIZE = 64, MAX_SWAP_INTERVAL = 60 };

bool layer_check(const struct lamina_layer *layer)
{
	if (!layer)
		return fail_for_null(HANDLE_LAYER, false);
	if (!layer->surface)
		return fail_false(EINVAL, "a colour layer has no buffers");
	return connection_check(layer->display);
}

static bool check_size(int32_t width, int32_t height)
{
	if (MIN(width, height) < 1 || MAX(width, height) > GRALLOC_MAX_SIDE)
		return fail_false(EINVAL, "a layer cannot be %dx%d: each side is from 1 to %d", width, height,
			GRALLOC_MAX_SIDE);
	return true;
}

/* Without a format, a colour layer. */
static struct lamina_layer *create(struct lamina *display, const char *name, const struct format *format)
{
	struct lamina_layer *layer = malloc(sizeof *layer);
	if (!layer)
		return fail_null(ENOMEM, "out of memory");
	*layer = (struct lamina_layer){ display, .format = format, .swap_interval = 1, .buffer_count = 3 };
	wl_list_init(&layer->feedbacks);
	wl_list_insert(&display->layers, &layer->link);
	char cut[NAME_SIZE];
	snprintf(cut, sizeof cut, "%s", name ? name : "");
	struct wl_output *output = displays_selected(display);
	if (!format) {
		layer->proxy = lamina_layers_v1_create_color_layer(display->manager, cut, output);
	} else if ((layer->surface = wl_compositor_create_surface(display->compositor))) {
		wl_surface_set_user_data(layer->surface, layer);
		layer->proxy = lamina_layers_v1_create_layer(display->manager, layer->surface, cut, output);
	}
	if (layer->proxy && connection_exchange(display, false))
		return layer;
	lamina_layer_destroy(layer);
	return connection_check(display) ? fail_null(ENOMEM, "out of memory") : NULL;
}

const struct format *layer_check_shape(
	const struct lamina *display, int32_t width, int32_t height, enum lamina_format code)
{
	const struct format *format = format_by_code(code);
	if (!connection_check(display) || !check_size(width, height))
		return NULL;
	if (!format)
		return fail_null(EINVAL, "there is no format 0x%x", (unsigned)code);
	if (format->is_yuv && !display->has_yuv)
		return fail_null(ENOTSUP, "the server was built without YUV, so it lacks %s", format->name);
	return format;
}

static struct lamina_layer *create_with_pixels(
	struct lamina *display, const char *name, int32_t width, int32_t height, enum lamina_format code)
{
	const struct format *format = layer_check_shape(display, width, height, code);
	struct lamina_layer *layer = format ? create(display, name, format) : NULL;
	if (layer) {
		layer->width = width;
		layer->height = height;
	}
	return layer;
}

struct lamina_layer *lamina_layer_create(
	struct lamina *display, const char *name, int32_t width, int32_t height, enum lamina_format code)
{
	return error_note_result(HANDLE_LAYER, create_with_pixels(display, name, width, height, code));
}

struct lamina_layer *lamina_layer_create_color(struct lamina *display, const char *name)
{
	return error_note_result(
		HANDLE_LAYER, connection_check(display) ? create(display, name, NULL) : NULL);
}

void lamina_layer_destroy(struct lamina_layer *layer)
{
	if (!layer)
		return;
	struct lamina *display = layer->display;
	if (layer->proxy)
		lamina_layer_v1_destroy(layer->proxy);
	if (layer->surface)
		wl_surface_destroy(layer->surface);
	frames_finish(layer);
	queue_finish(layer);
	input_forget(display->input, layer);
	events_forget(display, layer);
	memories_forget(layer);
	wl_list_remove(&layer->link);
	free(layer);
	if (!display->lost)
		connection_exchange(display, false);
}

void layers_finish(struct lamina *display)
{
	struct lamina_layer *layer, *next;
	wl_list_for_each_safe (layer, next, &display->layers, link)
		lamina_layer_destroy(layer);
}

int lamina_layer_resize(struct lamina_layer *layer, int32_t width, int32_t height)
{
	if (!layer_check(layer) || !check_size(width, height))
		return -1;
	layer->lacks_scanout &= width == layer->width && height == layer->height;
	layer->width = width;
	layer->height = height;
	return 0;
}

int lamina_layer_set_encoding(struct lamina_layer *layer, enum lamina_encoding encoding)
{
	if (!layer_check(layer))
		return -1;
	if ((unsigned)encoding > LAMINA_ENCODING_BT709_FULL)
		return fail(EINVAL, "there is no encoding %d", (int)encoding);
	lamina_layer_v1_set_encoding(layer->proxy, encoding);
	return connection_note_request(layer->display) ? 0 : -1;
}

int lamina_layer_set_swap_interval(struct lamina_layer *layer, int interval)
{
	if (!layer_check(layer))
		return -1;
	if (interval < 0 || interval > MAX_SWAP_INTERVAL)
		return fail(EINVAL, "a swap interval is from 0 to %d, not %d", MAX_SWAP_INTERVAL, interval);
	layer->swap_interval = interval;
	return 0;
}
