/* The cursor apart from the picture, so that a viewer can draw it with no lag. */
#include "compositor/display/layout.h"
#include "compositor/parts/image_copy/session.h"
#include "ext-image-copy-capture-v1-server.h"

#include <stdlib.h>
#include <string.h>

/* In pixels of the upright picture. */
struct sighting {
	bool is_there;
	int32_t x, y, hot_x, hot_y;
};

struct cursor_session {
	struct wl_resource *resource;
	struct wl_list link;
	struct output *output;
	struct sighting told;
	bool has_session;
};

static struct wl_list sessions = EMPTY_LIST(sessions);

/* Gives `item` its corner at 0,0, and no more than the painter has room for. */
static struct sighting find_cursor(const struct screen *screen, struct item *item)
{
	struct layer *pointer = screen->painter ? screen_pointer(screen) : NULL;
	if (!pointer || pointer->children.next == &pointer->children)
		return (struct sighting){ 0 };
	struct layer *image = container_of(pointer->children.next, struct layer, link);
	if (!item_init(item, image, map_then(layer_to_root(image), screen->to_display), ANYWHERE, 1) ||
		!item->format || item->is_unmapped)
		return (struct sighting){ 0 };
	struct point tip =
		map_point(map_then(layer_to_root(pointer), screen->to_display), (struct point){ 0 });
	struct sighting sighting = { true, (int32_t)tip.x, (int32_t)tip.y, (int32_t)tip.x - item->box.x1,
		(int32_t)tip.y - item->box.y1 };
	item->box = box_intersect(box_size(item->box), painter_scene(screen->painter)->damage.bounds);
	return sighting;
}

struct cursor_picture cursor_picture_on(struct output *output)
{
	struct item item;
	struct sighting sighting = find_cursor(screen_of_output(output), &item);
	if (!sighting.is_there)
		return (struct cursor_picture){ { 0, 0, 1, 1 }, 1 };
	const uint64_t traits[] = { item.id, item.layer->buffer->id, item.damage_count,
		(uint64_t)sighting.hot_x, (uint64_t)sighting.hot_y, (uint64_t)box_area(item.box) };
	uint64_t looks = 0;
	for (size_t i = 0; i < LENGTH(traits); i++)
		looks = (looks + traits[i]) * UINT64_C(0x9e3779b97f4a7c15);
	return (struct cursor_picture){ item.box, looks << 1 | 1 };
}

void cursor_picture_draw(struct output *output, struct gralloc_buffer *buffer)
{
	struct screen *screen = screen_of_output(output);
	struct item item;
	if (find_cursor(screen, &item).is_there)
		painter_draw_alone(screen->painter, &item, buffer);
	else
		memset(gralloc_planes(buffer).data[0], 0, sizeof(uint32_t));
}

static void tell(struct cursor_session *session)
{
	struct sighting now = find_cursor(screen_of_output(session->output), &(struct item){ 0 }),
			told = session->told;
	struct wl_resource *resource = session->resource;
	session->told = now;
	if (now.is_there != told.is_there)
		(now.is_there ? ext_image_copy_capture_cursor_session_v1_send_enter
			      : ext_image_copy_capture_cursor_session_v1_send_leave)(resource);
	if (!now.is_there)
		return;
	if (!told.is_there || now.hot_x != told.hot_x || now.hot_y != told.hot_y)
		ext_image_copy_capture_cursor_session_v1_send_hotspot(resource, now.hot_x, now.hot_y);
	if (!told.is_there || now.x != told.x || now.y != told.y) {
		outbox_begin_state(client_of(resource), session);
		ext_image_copy_capture_cursor_session_v1_send_position(resource, now.x, now.y);
		outbox_end_state(client_of(resource));
	}
}

void cursor_sessions_update(void)
{
	struct cursor_session *session;
	wl_list_for_each (session, &sessions, link)
		tell(session);
}

static void get_capture_session(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	struct cursor_session *session = object_of(resource);
	if (session->has_session)
		resource_error(resource, EXT_IMAGE_COPY_CAPTURE_CURSOR_SESSION_V1_ERROR_DUPLICATE_SESSION,
			"it already has a session");
	else
		session_create_for_cursor(resource, id, session->output);
	session->has_session = true;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct cursor_session *session = object_of(resource);
	wl_list_remove(&session->link);
	free(session);
}

void cursor_session_create(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *source, struct wl_resource *pointer)
{
	static const struct ext_image_copy_capture_cursor_session_v1_interface implementation = {
		.destroy = request_destroy, .get_capture_session = get_capture_session
	};
	struct cursor_session *session =
		object_create(manager, &ext_image_copy_capture_cursor_session_v1_interface, id,
			&implementation, sizeof *session, on_destroyed);
	if (!session)
		return;
	session->output = object_of(source);
	wl_list_insert(&sessions, &session->link);
	tell(session);
}
