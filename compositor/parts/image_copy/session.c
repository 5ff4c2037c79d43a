#include "compositor/parts/image_copy/session.h"
#include "compositor/part.h"
#include "ext-image-capture-source-v1-server.h"
#include "ext-image-copy-capture-v1-server.h"

#include <stdlib.h>

/* Lives until its resource and its frame are both gone. */
struct session {
	struct wl_resource *resource, *frame; /* either may be NULL */
	struct wl_list link;
	struct output *output;
	struct watcher *watcher;
	enum subject { PICTURE, PICTURE_WITH_CURSOR, CURSOR } subject;
	struct box size;       /* as the client has been told */
	uint64_t cursor_looks; /* as last copied */

	/* Of the frame. */
	enum { UNASKED, ASKED, ANSWERED } phase;
	struct client_buffer *attached;
	struct capture capture;
};

static struct wl_list sessions = EMPTY_LIST(sessions);

static uint32_t format_of(const struct session *session)
{
	return session->subject == CURSOR ? LAMINA_HAL_ARGB8888 : LAMINA_HAL_XRGB8888;
}

static void fail(struct session *session, enum ext_image_copy_capture_frame_v1_failure_reason reason)
{
	session->phase = ANSWERED;
	link_remove(&session->capture.link);
	ext_image_copy_capture_frame_v1_send_failed(session->frame, reason);
}

static void succeed(struct session *session, struct box damage)
{
	int64_t now = time_now();
	session->phase = ANSWERED;
	ext_image_copy_capture_frame_v1_send_transform(session->frame, WL_OUTPUT_TRANSFORM_NORMAL);
	ext_image_copy_capture_frame_v1_send_damage(
		session->frame, damage.x1, damage.y1, box_width(damage), box_height(damage));
	ext_image_copy_capture_frame_v1_send_presentation_time(session->frame, (uint32_t)(now / SECOND >> 32),
		(uint32_t)(now / SECOND), (uint32_t)(now % SECOND));
	ext_image_copy_capture_frame_v1_send_ready(session->frame);
}

/* Tells of a new size, and fails a frame that waits with another. */
static void review_size(struct session *session)
{
	struct box size = session->subject == CURSOR ? cursor_picture_on(session->output).size
						     : output_bounds(session->output);
	if (session->resource && !box_equal(size, session->size)) {
		ext_image_copy_capture_session_v1_send_buffer_size(
			session->resource, (uint32_t)size.x2, (uint32_t)size.y2);
		ext_image_copy_capture_session_v1_send_shm_format(session->resource,
			session->subject == CURSOR ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
		ext_image_copy_capture_session_v1_send_done(session->resource);
	}
	session->size = size;
	if (session->phase == ASKED && !capture_suits(size, format_of(session), session->attached))
		fail(session, EXT_IMAGE_COPY_CAPTURE_FRAME_V1_FAILURE_REASON_BUFFER_CONSTRAINTS);
}

static void answer(struct capture *capture, struct box damage)
{
	struct session *session = container_of(capture, struct session, capture);
	review_size(session);
	if (session->phase == ASKED && box_empty(damage))
		fail(session, EXT_IMAGE_COPY_CAPTURE_FRAME_V1_FAILURE_REASON_UNKNOWN);
	else if (session->phase == ASKED)
		succeed(session, damage);
}

static void update(void)
{
	cursor_sessions_update();
	struct session *session;
	wl_list_for_each (session, &sessions, link) {
		review_size(session);
		uint64_t looks = session->subject == CURSOR ? cursor_picture_on(session->output).looks : 0;
		if (session->phase != ASKED || looks == session->cursor_looks)
			continue;
		session->cursor_looks = looks;
		cursor_picture_draw(session->output, session->attached->pixels);
		succeed(session, session->size);
	}
}

static bool is_unasked(const struct session *session)
{
	return session->phase == UNASKED ||
		resource_error(session->frame, EXT_IMAGE_COPY_CAPTURE_FRAME_V1_ERROR_ALREADY_CAPTURED,
			"a frame is captured only once");
}

static void attach_buffer(struct wl_client *client, struct wl_resource *frame, struct wl_resource *buffer)
{
	struct session *session = object_of(frame);
	if (!is_unasked(session))
		return;
	struct client_buffer *old = session->attached;
	session->attached = client_buffer_ref(object_of(buffer));
	client_buffer_unref(old);
}

/* All of the buffer is written anyway. */
static void damage_buffer(struct wl_client *client, struct wl_resource *frame, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	if (is_unasked(object_of(frame)) && (x < 0 || y < 0 || width <= 0 || height <= 0))
		resource_error(frame, EXT_IMAGE_COPY_CAPTURE_FRAME_V1_ERROR_INVALID_BUFFER_DAMAGE,
			"the damage is empty or negative");
}

static void capture(struct wl_client *client, struct wl_resource *frame)
{
	struct session *session = object_of(frame);
	if (!is_unasked(session))
		return;
	if (!session->attached) {
		resource_error(frame, EXT_IMAGE_COPY_CAPTURE_FRAME_V1_ERROR_NO_BUFFER,
			"a buffer must be attached first");
		return;
	}
	session->phase = ASKED;
	review_size(session);
	session->capture.box = session->size;
	if (session->phase == ASKED && session->subject != CURSOR)
		capture_request(&session->capture, session->attached);
}

static void free_if_unused(struct session *session)
{
	if (session->resource || session->frame)
		return;
	wl_list_remove(&session->link);
	watcher_unref(session->watcher);
	free(session);
}

static void on_frame_destroyed(struct wl_resource *frame)
{
	struct session *session = object_of(frame);
	capture_finish(&session->capture);
	client_buffer_unref(session->attached);
	session->attached = NULL;
	session->frame = NULL;
	session->phase = UNASKED;
	free_if_unused(session);
}

static void create_frame(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	static const struct ext_image_copy_capture_frame_v1_interface implementation = {
		.destroy = request_destroy,
		.attach_buffer = attach_buffer,
		.damage_buffer = damage_buffer,
		.capture = capture,
	};
	struct session *session = object_of(resource);
	if (session->frame) {
		resource_error(resource, EXT_IMAGE_COPY_CAPTURE_SESSION_V1_ERROR_DUPLICATE_FRAME,
			"the last frame must be destroyed first");
		return;
	}
	session->frame = resource_create(resource, &ext_image_copy_capture_frame_v1_interface, id,
		&implementation, session, on_frame_destroyed);
	if (!session->frame)
		return;
	session->capture = (struct capture){ session->output, .with_cursor = session->subject != PICTURE,
		.awaits_damage = true, .answer = answer };
	capture_init(&session->capture, session->watcher);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct session *session = object_of(resource);
	session->resource = NULL;
	free_if_unused(session);
}

static void create(struct wl_resource *parent, uint32_t id, struct output *output, enum subject subject)
{
	static const struct ext_image_copy_capture_session_v1_interface implementation = {
		.create_frame = create_frame, .destroy = request_destroy
	};
	struct watcher *watcher = watcher_create(wl_resource_get_client(parent));
	struct session *session = watcher
		? object_create(parent, &ext_image_copy_capture_session_v1_interface, id, &implementation,
			  sizeof *session, on_destroyed)
		: NULL;
	if (!session) {
		watcher_unref(watcher);
		return;
	}
	*session = (struct session){ session->resource, .output = output, .watcher = watcher,
		.subject = subject };
	wl_list_insert(&sessions, &session->link);
	review_size(session);
}

void session_create_for_cursor(struct wl_resource *parent, uint32_t id, struct output *output)
{
	create(parent, id, output, CURSOR);
}

static void create_session(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *source, uint32_t options)
{
	if (options > EXT_IMAGE_COPY_CAPTURE_MANAGER_V1_OPTIONS_PAINT_CURSORS)
		resource_error(manager, EXT_IMAGE_COPY_CAPTURE_MANAGER_V1_ERROR_INVALID_OPTION,
			"there is no option %u", options);
	else
		create(manager, id, object_of(source), options ? PICTURE_WITH_CURSOR : PICTURE);
}

static void create_source(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *output)
{
	static const struct ext_image_capture_source_v1_interface implementation = {
		.destroy = request_destroy
	};
	resource_create(manager, &ext_image_capture_source_v1_interface, id, &implementation,
		object_of(output), NULL);
}

static bool start(struct wl_display *display)
{
	static const struct ext_output_image_capture_source_manager_v1_interface sources = {
		.create_source = create_source, .destroy = request_destroy
	};
	static const struct ext_image_copy_capture_manager_v1_interface copies = {
		.create_session = create_session,
		.create_pointer_cursor_session = cursor_session_create,
		.destroy = request_destroy,
	};
	static const struct global globals[] = {
		{ &ext_output_image_capture_source_manager_v1_interface, 1, &sources, .admin_only = true },
		{ &ext_image_copy_capture_manager_v1_interface, 1, &copies, .admin_only = true },
	};
	return global_create(display, &globals[0]) && global_create(display, &globals[1]);
}

const struct part image_copy_part = { .start = start, .update = update };
