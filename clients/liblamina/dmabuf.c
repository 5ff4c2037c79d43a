/* Buffers in the memory of devices: a producer's own, and those that the server has for its planes. */
#include "hal/dmabuf.h"
#include "clients/liblamina/layer.h"
#include "lamina-layers-v1-client.h"
#include "linux-dmabuf-unstable-v1-client.h"

#include <string.h>
#include <unistd.h>

static void on_created(void *result, struct zwp_linux_buffer_params_v1 *params, struct wl_buffer *buffer)
{
	*(struct wl_buffer **)result = buffer;
}

static void on_failed(void *result, struct zwp_linux_buffer_params_v1 *params) {}

struct wl_buffer *dmabuf_share(struct lamina *display, const struct gralloc_buffer *pixels)
{
	static const struct zwp_linux_buffer_params_v1_listener listener = { on_created, on_failed };
	struct zwp_linux_buffer_params_v1 *params = zwp_linux_dmabuf_v1_create_params(display->dmabuf);
	if (!params)
		return fail_null(ENOMEM, "out of memory");
	struct wl_buffer *buffer = NULL;
	const struct gralloc_layout *layout = &pixels->layout;
	zwp_linux_buffer_params_v1_add_listener(params, &listener, &buffer);
	for (int i = 0; i < format_plane_count(layout->format); i++)
		zwp_linux_buffer_params_v1_add(params, pixels->parts[i].memory->fd, (uint32_t)i,
			(uint32_t)pixels->parts[i].offset, (uint32_t)pixels->parts[i].stride, 0, 0);
	zwp_linux_buffer_params_v1_create(params, layout->width, layout->height, layout->format->code, 0);
	bool is_answered = lamina_sync(display) == 0;
	zwp_linux_buffer_params_v1_destroy(params);
	return buffer || !is_answered ? buffer
				      : fail_null(ENOTSUP, "the server refused the dmabuf; see its log");
}

static struct gralloc_memory *map(int fd, unsigned usage)
{
	struct dmabuf_status status;
	if (!dmabuf_examine(fd, &status))
		return fail_null(EINVAL, "descriptor %d is no dmabuf", fd);
	struct gralloc_memory *memory = gralloc_memory_import_dmabuf(fd, (size_t)status.size, usage);
	return memory ? memory : fail_null(errno, "cannot map the dmabuf: %s", strerror(errno));
}

struct gralloc_buffer *dmabuf_import(
	const struct gralloc_layout *layout, const int *fds, const size_t *offsets, const int32_t *strides)
{
	struct gralloc_part parts[3] = { 0 };
	bool is_mapped = true;
	for (int i = 0; is_mapped && i < format_plane_count(layout->format); i++) {
		parts[i] = (struct gralloc_part){ map(fds[i], GRALLOC_READ), offsets[i], strides[i] };
		is_mapped = parts[i].memory;
	}
	struct gralloc_buffer *pixels = is_mapped ? gralloc_import_parts(layout, parts) : NULL;
	if (is_mapped && !pixels) {
		const char *fault = gralloc_parts_fault(layout, parts);
		error_set(fault ? EINVAL : ENOMEM, "cannot use the dmabuf: %s",
			fault ? fault : "out of memory");
	}
	int cause = errno;
	for (size_t i = 0; i < LENGTH(parts); i++)
		gralloc_memory_unref(parts[i].memory);
	errno = cause;
	return pixels;
}

static void on_not_found(void *layer, struct lamina_layer_v1 *proxy) {}

static void on_allocated(void *data, struct lamina_layer_v1 *proxy, int32_t fd, int32_t stride)
{
	struct lamina_layer *layer = data;
	struct gralloc_memory *memory = map(fd, GRALLOC_READ | GRALLOC_WRITE);
	close(fd);
	gralloc_unref(layer->allocated);
	layer->allocated = memory
		? gralloc_import(memory,
			  &(struct gralloc_layout){ layer->format, layer->width, layer->height, stride })
		: NULL;
	gralloc_memory_unref(memory);
}

struct gralloc_buffer *dmabuf_allocate(struct lamina_layer *layer)
{
	static const struct lamina_layer_v1_listener listener = { on_not_found, on_allocated };
	if (!layer->display->dmabuf ||
		lamina_layer_v1_get_version(layer->proxy) < LAMINA_LAYER_V1_ALLOCATE_SINCE_VERSION)
		return NULL;
	if (!wl_proxy_get_listener((struct wl_proxy *)layer->proxy))
		lamina_layer_v1_add_listener(layer->proxy, &listener, layer);
	lamina_layer_v1_allocate(layer->proxy, layer->width, layer->height, layer->format->code);
	lamina_sync(layer->display);
	struct gralloc_buffer *pixels = layer->allocated;
	layer->allocated = NULL;
	return pixels;
}
