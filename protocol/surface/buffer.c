#include "protocol/surface/buffer.h"

#include <stdlib.h>

static void on_resource_destroyed(struct wl_resource *resource)
{
	struct client_buffer *buffer = object_of(resource);
	buffer->resource = NULL;
	client_buffer_unref(buffer);
}

void client_buffer_create(
	struct wl_resource *parent, uint32_t id, struct gralloc_buffer *pixels, uint32_t color)
{
	static const struct wl_buffer_interface implementation = { .destroy = request_destroy };
	struct client_buffer *buffer = object_create(
		parent, &wl_buffer_interface, id, &implementation, sizeof *buffer, on_resource_destroyed);
	if (buffer)
		*buffer = (struct client_buffer){ buffer->resource, gralloc_ref(pixels), color,
			.references = 1 };
}

struct client_buffer *client_buffer_ref(struct client_buffer *buffer)
{
	if (buffer)
		buffer->references++;
	return buffer;
}

void client_buffer_unref(struct client_buffer *buffer)
{
	if (buffer && --buffer->references == 0) {
		gralloc_unref(buffer->pixels);
		free(buffer);
	}
}

struct client_buffer *client_buffer_hold(struct client_buffer *buffer)
{
	if (buffer)
		buffer->holders++;
	return client_buffer_ref(buffer);
}

void client_buffer_drop(struct client_buffer *buffer)
{
	if (buffer && --buffer->holders == 0 && buffer->resource)
		wl_buffer_send_release(buffer->resource);
	client_buffer_unref(buffer);
}
