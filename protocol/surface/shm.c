/* wl_shm. libwayland's own does not check strides, guards one pool at a time, and not at all once a
 * sealed pool has grown. */
#include "protocol/surface/dmabuf_feedback.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static uint32_t to_wire(uint32_t code)
{
	return code == LAMINA_HAL_ARGB8888    ? WL_SHM_FORMAT_ARGB8888
		: code == LAMINA_HAL_XRGB8888 ? WL_SHM_FORMAT_XRGB8888
					      : code;
}

/* wl_shm can say nothing of a video's chroma rows or colours, and GStreamer 1.22 mixes up the two formats of
 * 24 bits. Stock apps get these wrong if they are offered, and convert if they are not. But it
 * passes a decoder's dmabufs on only in a format that is listed here, and has the rows of NV12 right. */
static bool is_treacherous(const struct format *format)
{
	return (format->is_yuv && (format->code != LAMINA_HAL_NV12 || !dmabuf_offer.plane_takes_nv12)) ||
		format->bytes == 3;
}

static void create_buffer(struct wl_client *client, struct wl_resource *resource, uint32_t id, int32_t offset,
	int32_t width, int32_t height, int32_t stride, uint32_t code)
{
	struct gralloc_memory *memory = object_of(resource);
	const struct format *format = formats;
	while (format->name && to_wire(format->code) != code)
		format++;
	if (!format->name) {
		resource_error(resource, WL_SHM_ERROR_INVALID_FORMAT, "format 0x%x was not offered", code);
		return;
	}
	struct gralloc_layout layout = { format, width, height, stride, (size_t)offset };
	const char *fault =
		offset < 0 ? "the offset is negative" : gralloc_layout_fault(&layout, memory->size);
	if (fault) {
		resource_error(resource, WL_SHM_ERROR_INVALID_STRIDE,
			"%s (%dx%d %s, stride %d, offset %d, pool %zu)", fault, width, height, format->name,
			stride, offset, memory->size);
		return;
	}
	struct gralloc_buffer *pixels = gralloc_import(memory, &layout);
	if (pixels)
		client_buffer_create(resource, id, pixels, 0);
	else
		client_no_memory(client);
	gralloc_unref(pixels);
}

static void resize(struct wl_client *connection, struct wl_resource *resource, int32_t size)
{
	struct gralloc_memory *memory = object_of(resource);
	int64_t growth = size - (int64_t)memory->size;
	if (growth < 0) {
		resource_error(resource, WL_SHM_ERROR_INVALID_FD, "a pool cannot shrink from %zu to %d bytes",
			memory->size, size);
	} else if (client_charge(memory->owner, QUOTA_POOL_BYTES, growth) &&
		!gralloc_memory_grow(memory, (size_t)size)) {
		resource_error(
			resource, WL_SHM_ERROR_INVALID_FD, "cannot map %d bytes: %s", size, strerror(errno));
		client_refund(memory->owner, QUOTA_POOL_BYTES, growth);
	}
}

static void on_pool_destroyed(struct wl_resource *resource)
{
	gralloc_memory_unref(object_of(resource));
}

static struct gralloc_memory *map_pool(struct wl_resource *shm, int fd, int32_t size)
{
	struct client *client = client_of(shm);
	struct stat status;
	if (size <= 0) {
		resource_error(shm, WL_SHM_ERROR_INVALID_STRIDE, "a pool cannot have %d bytes", size);
		return NULL;
	}
	if (fstat(fd, &status) != 0 || S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)) {
		resource_error(shm, WL_SHM_ERROR_INVALID_FD, "a pool must be a file, not a device");
		return NULL;
	}
	/* Only captures are written to, and only the admin socket has those. */
	struct gralloc_memory *memory =
		client->admin ? gralloc_memory_import(fd, (size_t)size, GRALLOC_READ | GRALLOC_WRITE) : NULL;
	if (!memory && !(memory = gralloc_memory_import(fd, (size_t)size, GRALLOC_READ))) {
		resource_error(shm, WL_SHM_ERROR_INVALID_FD, "cannot map the pool: %s", strerror(errno));
		return NULL;
	}
	if (memory_charge(memory, client, size))
		return memory;
	gralloc_memory_unref(memory);
	return NULL;
}

static void create_pool(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, int32_t fd, int32_t size)
{
	static const struct wl_shm_pool_interface implementation = {
		.create_buffer = create_buffer,
		.destroy = request_destroy,
		.resize = resize,
	};
	struct gralloc_memory *memory = map_pool(resource, fd, size);
	close(fd);
	if (memory &&
		!resource_create(
			resource, &wl_shm_pool_interface, id, &implementation, memory, on_pool_destroyed))
		gralloc_memory_unref(memory);
}

static void announce(struct wl_resource *shm, bool treacherous)
{
	for (const struct format *format = formats; format->name; format++)
		if (is_treacherous(format) == treacherous)
			wl_shm_send_format(shm, to_wire(format->code));
}

static void announce_formats(struct wl_resource *shm)
{
	announce(shm, false);
	if (client_of(shm)->knows_layers)
		announce(shm, true);
}

static enum wl_iterator_result announce_the_rest(struct wl_resource *resource, void *data)
{
	if (strcmp(wl_resource_get_class(resource), wl_shm_interface.name) == 0)
		announce(resource, true);
	return WL_ITERATOR_CONTINUE;
}

void shm_offer_all_formats(struct wl_resource *any)
{
	struct client *client = client_of(any);
	if (!client->knows_layers)
		wl_client_for_each_resource(client->connection, announce_the_rest, NULL);
	client->knows_layers = true;
}

bool shm_create(struct wl_display *display)
{
	static const struct wl_shm_interface implementation = { .create_pool = create_pool };
	static const struct global global = { &wl_shm_interface, 1, &implementation,
		.bound = announce_formats };
	return global_create(display, &global);
}

static enum wl_iterator_result find_faulted_buffer(struct wl_resource *resource, void *found)
{
	const struct client_buffer *buffer = object_of(resource);
	if (strcmp(wl_resource_get_class(resource), wl_buffer_interface.name) != 0 || !buffer->pixels ||
		!buffer->pixels->memory->faulted)
		return WL_ITERATOR_CONTINUE;
	*(struct wl_resource **)found = resource;
	return WL_ITERATOR_STOP;
}

static void find_faulted_client(const struct gralloc_buffer *buffer, void *found)
{
	struct client *client = buffer->memory->owner;
	/* A dmabuf faults when its device has gone, which is not the client's doing. */
	if (buffer->memory->faulted && !gralloc_is_dmabuf(buffer) && client && client->connection)
		*(struct client **)found = client;
}

void shm_drop_faulted_clients(void)
{
	for (bool more = gralloc_take_faults(); more;) {
		struct client *client = NULL;
		gralloc_for_each(find_faulted_client, &client);
		more = client;
		if (!client)
			continue;
		struct wl_resource *culprit = wl_client_get_object(client->connection, 1);
		wl_client_for_each_resource(client->connection, find_faulted_buffer, &culprit);
		resource_error(
			culprit, WL_SHM_ERROR_INVALID_FD, "the file behind a pool is shorter than the pool");
		wl_client_destroy(client->connection);
	}
}
