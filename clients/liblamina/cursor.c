/* What the mouse looks like over the connection's layers. */
#include "clients/liblamina/input.h"
#include "clients/liblamina/layer.h"
#include "lamina-layers-v1-client.h"

#include <string.h>

enum { MAX_CURSOR_SIDE = 512 };

void cursor_apply(const struct input *input)
{
	const struct cursor *cursor = &input->cursor;
	if (cursor->is_own && input->pointer)
		wl_pointer_set_cursor(input->pointer, cursor->enter_serial,
			cursor->buffer ? cursor->surface : NULL, cursor->x, cursor->y);
}

void cursor_finish(struct cursor *cursor)
{
	if (cursor->surface)
		wl_surface_destroy(cursor->surface);
	if (cursor->buffer)
		wl_buffer_destroy(cursor->buffer);
}

/* Takes over `buffer`, which is NULL for none. */
static int change(struct input *input, bool is_own, struct wl_buffer *buffer)
{
	struct cursor *cursor = &input->cursor;
	struct wl_buffer *old = cursor->buffer;
	bool was_own = cursor->is_own;
	cursor->is_own = is_own;
	cursor->buffer = buffer;
	cursor_apply(input);
	if (was_own && !is_own)
		lamina_layers_v1_use_arrow(input->display->manager);
	if (cursor->surface) {
		wl_surface_attach(cursor->surface, buffer, 0, 0);
		wl_surface_damage_buffer(cursor->surface, 0, 0, MAX_CURSOR_SIDE, MAX_CURSOR_SIDE);
		wl_surface_commit(cursor->surface);
	}
	if (old)
		wl_buffer_destroy(old);
	return connection_exchange(input->display, false) ? 0 : -1;
}

static struct wl_buffer *share(struct lamina *display, const uint32_t *pixels, int32_t width, int32_t height)
{
	struct gralloc_buffer *copy = gralloc_allocate(
		width, height, LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE | GRALLOC_SHARE);
	if (!copy)
		return fail_null(errno, "cannot allocate a cursor: %s", strerror(errno));
	for (ptrdiff_t y = 0; y < height; y++)
		memcpy(gralloc_planes(copy).data[0] + y * copy->layout.stride, pixels + y * width,
			(size_t)width * sizeof *pixels);
	struct wl_buffer *buffer = memory_share(display, copy);
	gralloc_unref(copy);
	return buffer ? buffer : fail_null(ENOMEM, "out of memory");
}

int lamina_set_cursor(
	struct lamina *display, const uint32_t *pixels, int32_t width, int32_t height, int32_t x, int32_t y)
{
	struct input *input = connection_check(display) ? input_require(display) : NULL;
	if (!input)
		return -1;
	struct cursor *cursor = &input->cursor;
	if (!pixels && cursor->is_own &&
		lamina_layers_v1_get_version(display->manager) < LAMINA_LAYERS_V1_USE_ARROW_SINCE_VERSION)
		return fail(ENOTSUP, "the server is too old to bring its arrow back");
	if (!pixels)
		return change(input, false, NULL);
	if (MIN(width, height) < 1 || MAX(width, height) > MAX_CURSOR_SIDE)
		return fail(EINVAL, "a cursor cannot be %dx%d: each side is from 1 to %d", width, height,
			MAX_CURSOR_SIDE);
	if (!cursor->surface && !(cursor->surface = wl_compositor_create_surface(display->compositor)))
		return fail(ENOMEM, "out of memory");
	struct wl_buffer *buffer = share(display, pixels, width, height);
	if (!buffer)
		return -1;
	cursor->x = x;
	cursor->y = y;
	return change(input, true, buffer);
}

int lamina_hide_cursor(struct lamina *display)
{
	struct input *input = connection_check(display) ? input_require(display) : NULL;
	return input ? change(input, true, NULL) : -1;
}
