/* What the server says of its displays. */
#include "clients/liblamina/connection.h"
#include "xdg-output-unstable-v1-client.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct output {
	struct lamina *display;
	struct wl_list link;
	uint32_t global;
	struct wl_output *proxy;
	struct zxdg_output_v1 *logical;
	char name[64];
	int32_t millimetres; /* width and height together, which halves the error of rounding */
	struct lamina_display_info pending, info;
};

static void on_geometry(void *data, struct wl_output *proxy, int32_t x, int32_t y, int32_t width,
	int32_t height, int32_t subpixel, const char *make, const char *model, int32_t transform)
{
	((struct output *)data)->millimetres = width + height;
}

static void on_mode(
	void *data, struct wl_output *proxy, uint32_t flags, int32_t width, int32_t height, int32_t refresh)
{
	struct lamina_display_info *pending = &((struct output *)data)->pending;
	pending->pixel_width = width;
	pending->pixel_height = height;
	pending->refresh_millihertz = refresh;
}

static void on_done(void *data, struct wl_output *proxy)
{
	struct output *output = data;
	struct lamina_display_info *pending = &output->pending;
	if (!pending->width)
		return;
	double pixels = pending->pixel_width + pending->pixel_height;
	pending->dpi = output->millimetres > 0 ? (int32_t)(pixels * 25.4 / output->millimetres + 0.5) : 96;
	pending->name = output->name;
	output->info = *pending;
	events_push(output->display, (struct lamina_event){ .type = LAMINA_EVENT_DISPLAY });
}

static void on_scale(void *data, struct wl_output *proxy, int32_t scale) {}

static void on_name(void *data, struct wl_output *proxy, const char *name)
{
	struct output *output = data;
	snprintf(output->name, sizeof output->name, "%s", name);
}

static void on_description(void *data, struct wl_output *proxy, const char *description) {}

static void on_logical_position(void *data, struct zxdg_output_v1 *proxy, int32_t x, int32_t y) {}

static void on_logical_size(void *data, struct zxdg_output_v1 *proxy, int32_t width, int32_t height)
{
	struct output *output = data;
	output->pending.width = width;
	output->pending.height = height;
}

static void on_logical_text(void *data, struct zxdg_output_v1 *proxy, const char *text) {}

void displays_complete(struct lamina *display)
{
	static const struct zxdg_output_v1_listener listener = { .logical_position = on_logical_position,
		.logical_size = on_logical_size,
		.name = on_logical_text,
		.description = on_logical_text };
	struct output *output;
	wl_list_for_each (output, &display->outputs, link) {
		if (output->logical || !display->xdg_outputs)
			continue;
		output->logical = zxdg_output_manager_v1_get_xdg_output(display->xdg_outputs, output->proxy);
		if (output->logical)
			zxdg_output_v1_add_listener(output->logical, &listener, output);
	}
}

void displays_add(struct lamina *display, uint32_t name, uint32_t version)
{
	static const struct wl_output_listener listener = { on_geometry, on_mode, on_done, on_scale, on_name,
		on_description };
	struct output *output = version >= 4 ? malloc(sizeof *output) : NULL;
	struct wl_output *proxy =
		output ? wl_registry_bind(display->registry, name, &wl_output_interface, 4) : NULL;
	if (!proxy) {
		free(output);
		return;
	}
	*output = (struct output){ .display = display, .global = name, .proxy = proxy };
	wl_list_insert(display->outputs.prev, &output->link);
	wl_output_add_listener(proxy, &listener, output);
	displays_complete(display);
}

static void destroy(struct output *output)
{
	if (output->display->selected == output)
		output->display->selected = NULL;
	if (output->logical)
		zxdg_output_v1_destroy(output->logical);
	wl_output_release(output->proxy);
	wl_list_remove(&output->link);
	free(output);
}

void displays_remove(struct lamina *display, uint32_t name)
{
	struct output *output, *next;
	wl_list_for_each_safe (output, next, &display->outputs, link) {
		if (output->global == name) {
			destroy(output);
			events_push(display, (struct lamina_event){ .type = LAMINA_EVENT_DISPLAY });
		}
	}
}

void displays_finish(struct lamina *display)
{
	struct output *output, *next;
	wl_list_for_each_safe (output, next, &display->outputs, link)
		destroy(output);
}

struct wl_output *displays_selected(const struct lamina *display)
{
	return display->selected ? display->selected->proxy : NULL;
}

const struct lamina_display_info *lamina_get_display(struct lamina *display, int index)
{
	if (!connection_check(display))
		return NULL;
	int count = 0;
	struct output *output;
	wl_list_for_each (output, &display->outputs, link)
		if (output->info.width && count++ == index)
			return &output->info;
	return fail_null(ENODEV, "there is no display %d; the server has %d", index, count);
}

int lamina_select_display(struct lamina *display, const char *name)
{
	if (!connection_check(display))
		return -1;
	struct output *output, *found = NULL;
	wl_list_for_each (output, &display->outputs, link)
		if (name && strcmp(output->name, name) == 0)
			found = output;
	if (name && !found)
		return fail(ENODEV, "there is no display named '%s'", name);
	display->selected = found;
	return 0;
}
