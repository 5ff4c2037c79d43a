#include "protocol/screencopy.h"
#include "protocol/capture.h"
#include "wlr-screencopy-unstable-v1-server.h"

#include <stdlib.h>

struct frame {
	struct wl_resource *resource;
	struct capture capture;
};

static void answer(struct capture *capture, struct box damage)
{
	struct wl_resource *resource = container_of(capture, struct frame, capture)->resource;
	if (box_empty(damage)) {
		zwlr_screencopy_frame_v1_send_failed(resource);
		return;
	}
	zwlr_screencopy_frame_v1_send_flags(resource, 0);
	if (capture->awaits_damage)
		zwlr_screencopy_frame_v1_send_damage(resource, (uint32_t)damage.x1, (uint32_t)damage.y1,
			(uint32_t)box_width(damage), (uint32_t)box_height(damage));
	int64_t now = time_now();
	zwlr_screencopy_frame_v1_send_ready(
		resource, (uint32_t)(now / SECOND >> 32), (uint32_t)(now / SECOND), (uint32_t)(now % SECOND));
}

static void copy(struct wl_client *client, struct wl_resource *resource, struct wl_resource *buffer_resource)
{
	struct capture *capture = &((struct frame *)object_of(resource))->capture;
	struct client_buffer *buffer = object_of(buffer_resource);
	if (box_empty(capture->box))
		return;
	if (capture->buffer)
		resource_error(
			resource, ZWLR_SCREENCOPY_FRAME_V1_ERROR_ALREADY_USED, "a frame is copied only once");
	else if (!capture_suits(capture->box, LAMINA_HAL_XRGB8888, buffer) ||
		buffer->pixels->layout.stride != box_width(capture->box) * 4)
		resource_error(resource, ZWLR_SCREENCOPY_FRAME_V1_ERROR_INVALID_BUFFER,
			"the buffer must be writable, and as announced");
	else
		capture_request(capture, buffer);
}

static void copy_with_damage(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *buffer)
{
	((struct frame *)object_of(resource))->capture.awaits_damage = true;
	copy(client, resource, buffer);
}

static void on_frame_destroyed(struct wl_resource *resource)
{
	struct frame *frame = object_of(resource);
	capture_finish(&frame->capture);
	free(frame);
}

/* The cursor is in it even if that is not asked for, as a VNC server has no other way to show it. */
static void begin(struct wl_resource *manager, uint32_t id, struct output *output, struct box box)
{
	static const struct zwlr_screencopy_frame_v1_interface implementation = {
		.copy = copy,
		.destroy = request_destroy,
		.copy_with_damage = copy_with_damage,
	};
	struct frame *frame = object_create(manager, &zwlr_screencopy_frame_v1_interface, id, &implementation,
		sizeof *frame, on_frame_destroyed);
	if (!frame)
		return;
	box = box_intersect(box, output_bounds(output));
	frame->capture = (struct capture){ output, box, .with_cursor = true, .answer = answer };
	capture_init(&frame->capture, object_of(manager));
	if (box_empty(box)) {
		zwlr_screencopy_frame_v1_send_failed(frame->resource);
		return;
	}
	zwlr_screencopy_frame_v1_send_buffer(frame->resource, WL_SHM_FORMAT_XRGB8888,
		(uint32_t)box_width(box), (uint32_t)box_height(box), (uint32_t)box_width(box) * 4);
	if (wl_resource_get_version(manager) >= ZWLR_SCREENCOPY_FRAME_V1_BUFFER_DONE_SINCE_VERSION)
		zwlr_screencopy_frame_v1_send_buffer_done(frame->resource);
}

static void capture_output(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	int32_t with_cursor, struct wl_resource *output)
{
	begin(manager, id, object_of(output), output_bounds(object_of(output)));
}

static void capture_region(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	int32_t with_cursor, struct wl_resource *output_resource, int32_t x, int32_t y, int32_t width,
	int32_t height)
{
	struct output *output = object_of(output_resource);
	struct area logical = { 0, 0, box_width(output->info.logical), box_height(output->info.logical) };
	struct map to_pixels = map_between(logical, TRANSFORM_NORMAL, area_of(output_bounds(output)));
	begin(manager, id, output, map_box(to_pixels, box_at(x, y, MAX(width, 0), MAX(height, 0))));
}

static void on_manager_destroyed(struct wl_resource *resource)
{
	watcher_unref(object_of(resource));
}

static void on_bound(struct wl_resource *resource)
{
	wl_resource_set_user_data(resource, watcher_create(wl_resource_get_client(resource)));
	wl_resource_set_destructor(resource, on_manager_destroyed);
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
