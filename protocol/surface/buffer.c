#include "protocol/surface/buffer.h"
#include "hal/loop.h"

#include <stdlib.h>

struct wl_signal buffer_signalled = EMPTY_SIGNAL(buffer_signalled);

static void on_resource_destroyed(struct wl_resource *resource)
{
	struct client_buffer *buffer = object_of(resource);
	buffer->resource = NULL;
	client_buffer_unref(buffer);
}

static void release_if_free(void *data)
{
	struct client_buffer *buffer = data;
	if (!buffer->owes_release || buffer->holders || (buffer->pixels && buffer->pixels->scans))
		return;
	buffer->owes_release = false;
	if (buffer->resource)
		wl_buffer_send_release(buffer->resource);
}

struct client_buffer *client_buffer_create(
	struct wl_resource *parent, uint32_t id, struct gralloc_buffer *pixels, uint32_t color)
{
	static const struct wl_buffer_interface implementation = { .destroy = request_destroy };
	struct client_buffer *buffer = object_create(
		parent, &wl_buffer_interface, id, &implementation, sizeof *buffer, on_resource_destroyed);
	if (buffer)
		*buffer = (struct client_buffer){ buffer->resource, gralloc_ref(pixels), color,
			.references = 1 };
	if (buffer && pixels) {
		pixels->scans_ended = release_if_free;
		pixels->owner = buffer;
	}
	return buffer;
}

struct client_buffer *client_buffer_ref(struct client_buffer *buffer)
{
	if (buffer)
		buffer->references++;
	return buffer;
}

void client_buffer_unref(struct client_buffer *buffer)
{
	if (!buffer || --buffer->references > 0)
		return;
	if (buffer->fence)
		watch_destroy(buffer->fence);
	if (buffer->pixels)
		buffer->pixels->scans_ended = NULL;
	gralloc_unref(buffer->pixels);
	free(buffer);
}

struct client_buffer *client_buffer_hold(struct client_buffer *buffer)
{
	if (buffer)
		buffer->holders++;
	return client_buffer_ref(buffer);
}

void client_buffer_drop(struct client_buffer *buffer)
{
	if (!buffer)
		return;
	buffer->holders--;
	buffer->owes_release = true;
	release_if_free(buffer);
	client_buffer_unref(buffer);
}

static void on_signalled(void *data)
{
	struct client_buffer *buffer = client_buffer_ref(data);
	watch_destroy(buffer->fence);
	buffer->fence = NULL;
	wl_signal_emit_mutable(&buffer_signalled, buffer);
	client_buffer_unref(buffer);
}

/* One that cannot be watched is shown as it is, which blocks nothing either. */
bool client_buffer_is_pending(struct client_buffer *buffer)
{
	int fence = buffer && !buffer->fence ? gralloc_fence(buffer->pixels) : -1;
	if (fence >= 0)
		buffer->fence = watch_create(fence, on_signalled, buffer);
	return buffer && buffer->fence;
}

static enum quota quota_of(const struct gralloc_memory *memory)
{
	return memory->usage & GRALLOC_DMABUF ? QUOTA_DMABUFS : QUOTA_POOLS;
}

static void on_memory_freed(struct gralloc_memory *memory)
{
	client_refund(memory->owner, QUOTA_POOL_BYTES, (int64_t)memory->size);
	client_refund(memory->owner, quota_of(memory), 1);
}

bool memory_charge(struct gralloc_memory *memory, struct client *client, int64_t size)
{
	if (!client_charge(client, quota_of(memory), 1))
		return false;
	if (!client_charge(client, QUOTA_POOL_BYTES, size)) {
		client_refund(client, quota_of(memory), 1);
		return false;
	}
	memory->owner = client;
	memory->freed = on_memory_freed;
	return true;
}
