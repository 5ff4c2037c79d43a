#include "protocol/screencopy.h"
#include "layers/painter.h"
#include "protocol/changes.h"
#include "protocol/client.h"
#include "protocol/surface/buffer.h"
#include "wlr-screencopy-unstable-v1-server.h"

#include <stdlib.h>

#define LONGEST_PAUSE (10 * SECOND)

/* What has changed since a manager's last capture. Its frames keep it alive. */
struct watcher {
	struct output *output;
	struct box damage;
	int64_t expected_until; /* to ask for damage again */
	int references;
	struct wl_list link;
};

struct capture {
	struct wl_resource *resource;
	struct watcher *watcher;
	struct output *output;
	struct box box;
	struct client_buffer *buffer;
	bool awaits_damage;
	struct wl_list link; /* from the request to copy until the answer */
};

static struct wl_list watchers = EMPTY_LIST(watchers), waiting = EMPTY_LIST(waiting);

static struct box bounds_of(const struct output *output)
{
	return (struct box){ 0, 0, output->info.width, output->info.height };
}

static struct box damage_of(const struct capture *capture)
{
	const struct watcher *watcher = capture->watcher;
	return watcher->output == capture->output ? box_intersect(watcher->damage, capture->box)
						  : capture->box;
}

void screencopy_damage(struct output *output, struct box damage)
{
	struct watcher *watcher;
	wl_list_for_each (watcher, &watchers, link)
		if (watcher->output == output)
			watcher->damage = box_union(watcher->damage, damage);
}

bool screencopy_is_watching(const struct output *output, int64_t now)
{
	const struct capture *capture;
	wl_list_for_each (capture, &waiting, link)
		if (capture->output == output && capture->awaits_damage)
			return true;
	const struct watcher *watcher;
	wl_list_for_each (watcher, &watchers, link)
		if (watcher->output == output && now < watcher->expected_until)
			return true;
	return false;
}

static bool is_due(const struct capture *capture, const struct output *output)
{
	return capture->output == output && (!capture->awaits_damage || !box_empty(damage_of(capture)));
}

bool screencopy_is_due(const struct output *output)
{
	const struct capture *capture;
	wl_list_for_each (capture, &waiting, link)
		if (is_due(capture, output))
			return true;
	return false;
}

static void answer(struct capture *capture, struct gralloc_buffer *picture, int degrees)
{
	struct box box = capture->box, damage = box_move(damage_of(capture), -box.x1, -box.y1);
	if (!picture || !box_contains(bounds_of(capture->output), box) ||
		!painter_copy(capture->buffer->pixels, picture, degrees, box.x1, box.y1)) {
		zwlr_screencopy_frame_v1_send_failed(capture->resource);
		return;
	}
	zwlr_screencopy_frame_v1_send_flags(capture->resource, 0);
	if (capture->awaits_damage)
		zwlr_screencopy_frame_v1_send_damage(capture->resource, (uint32_t)damage.x1,
			(uint32_t)damage.y1, (uint32_t)box_width(damage), (uint32_t)box_height(damage));
	int64_t now = time_now();
	zwlr_screencopy_frame_v1_send_ready(capture->resource, (uint32_t)(now / SECOND >> 32),
		(uint32_t)(now / SECOND), (uint32_t)(now % SECOND));
	if (capture->awaits_damage)
		capture->watcher->expected_until = now + LONGEST_PAUSE;
	capture->watcher->output = capture->output;
	capture->watcher->damage = (struct box){ 0 };
}

void screencopy_serve(struct output *output, struct gralloc_buffer *picture, int degrees)
{
	struct capture *capture, *next;
	wl_list_for_each_safe (capture, next, &waiting, link) {
		if (is_due(capture, output)) {
			link_remove(&capture->link);
			answer(capture, picture, degrees);
		}
	}
}

static bool suits(const struct capture *capture, const struct gralloc_buffer *pixels)
{
	return pixels && pixels->layout.format->code == LAMINA_HAL_XRGB8888 &&
		(pixels->memory->usage & GRALLOC_WRITE) && pixels->layout.width == box_width(capture->box) &&
		pixels->layout.height == box_height(capture->box) &&
		pixels->layout.stride == pixels->layout.width * 4;
}

static void copy(struct wl_client *client, struct wl_resource *resource, struct wl_resource *buffer_resource)
{
	struct capture *capture = object_of(resource);
	struct client_buffer *buffer = object_of(buffer_resource);
	if (box_empty(capture->box))
		return;
	if (capture->buffer) {
		resource_error(
			resource, ZWLR_SCREENCOPY_FRAME_V1_ERROR_ALREADY_USED, "a frame is copied only once");
	} else if (!suits(capture, buffer->pixels)) {
		resource_error(resource, ZWLR_SCREENCOPY_FRAME_V1_ERROR_INVALID_BUFFER,
			"the buffer must be writable, and as announced");
	} else {
		capture->buffer = client_buffer_ref(buffer);
		wl_list_insert(waiting.prev, &capture->link);
		picture_changed();
	}
}

static void copy_with_damage(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *buffer)
{
	((struct capture *)object_of(resource))->awaits_damage = true;
	copy(client, resource, buffer);
}

static void watcher_unref(struct watcher *watcher)
{
	if (--watcher->references == 0) {
		wl_list_remove(&watcher->link);
		free(watcher);
	}
}

static void on_capture_destroyed(struct wl_resource *resource)
{
	struct capture *capture = object_of(resource);
	wl_list_remove(&capture->link);
	client_buffer_unref(capture->buffer);
	watcher_unref(capture->watcher);
	free(capture);
}

static void begin(struct wl_resource *manager, uint32_t id, struct output *output, struct box box)
{
	static const struct zwlr_screencopy_frame_v1_interface implementation = {
		.copy = copy,
		.destroy = request_destroy,
		.copy_with_damage = copy_with_damage,
	};
	struct capture *capture = object_create(manager, &zwlr_screencopy_frame_v1_interface, id,
		&implementation, sizeof *capture, on_capture_destroyed);
	if (!capture)
		return;
	capture->watcher = object_of(manager);
	capture->watcher->references++;
	capture->output = output;
	capture->box = box = box_intersect(box, bounds_of(output));
	wl_list_init(&capture->link);
	if (box_empty(box)) {
		zwlr_screencopy_frame_v1_send_failed(capture->resource);
		return;
	}
	zwlr_screencopy_frame_v1_send_buffer(capture->resource, WL_SHM_FORMAT_XRGB8888,
		(uint32_t)box_width(box), (uint32_t)box_height(box), (uint32_t)box_width(box) * 4);
	if (wl_resource_get_version(manager) >= ZWLR_SCREENCOPY_FRAME_V1_BUFFER_DONE_SINCE_VERSION)
		zwlr_screencopy_frame_v1_send_buffer_done(capture->resource);
}

static void capture_output(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	int32_t with_cursor, struct wl_resource *output)
{
	begin(manager, id, object_of(output), bounds_of(object_of(output)));
}

static void capture_region(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	int32_t with_cursor, struct wl_resource *output_resource, int32_t x, int32_t y, int32_t width,
	int32_t height)
{
	struct output *output = object_of(output_resource);
	struct area logical = { 0, 0, box_width(output->info.logical), box_height(output->info.logical) };
	struct map to_pixels = map_between(logical, TRANSFORM_NORMAL, area_of(bounds_of(output)));
	begin(manager, id, output, map_box(to_pixels, box_at(x, y, MAX(width, 0), MAX(height, 0))));
}

static void on_manager_destroyed(struct wl_resource *resource)
{
	watcher_unref(object_of(resource));
}

static void on_bound(struct wl_resource *resource)
{
	struct watcher *watcher = object_attach(resource, sizeof *watcher, on_manager_destroyed);
	if (!watcher)
		return;
	watcher->references = 1;
	wl_list_insert(&watchers, &watcher->link);
}

bool screencopy_create(struct wl_display *display)
{
	static const struct zwlr_screencopy_manager_v1_interface implementation = {
		.capture_output = capture_output,
		.capture_output_region = capture_region,
		.destroy = request_destroy,
	};
	static const struct global global = { &zwlr_screencopy_manager_v1_interface, 3, &implementation, true,
		on_bound };
	return global_create(display, &global);
}
