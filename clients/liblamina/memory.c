/* Frames that are posted from the producer's own memory. */
#include "clients/liblamina/layer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct lamina_memory {
	struct lamina *display;
	struct wl_list link;
	struct wl_shm_pool *pool;
	size_t size;
	/* In place of those: a dmabuf is one frame, which the server imports once. */
	struct wl_buffer *frame;
	struct box bounds;
	struct wl_list posts;
};

/* Lives from the post until the server's release. */
struct post {
	struct wl_list link;
	struct wl_buffer *proxy; /* NULL for a dmabuf */
	struct lamina_event released;
};

static struct wl_buffer *create_buffer(struct wl_shm_pool *pool, const struct gralloc_layout *layout)
{
	uint32_t code = layout->format->code;
	if (code == LAMINA_FORMAT_ARGB8888 || code == LAMINA_FORMAT_XRGB8888)
		code = code == LAMINA_FORMAT_ARGB8888 ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888;
	return wl_shm_pool_create_buffer(
		pool, (int32_t)layout->offset, layout->width, layout->height, layout->stride, code);
}

struct wl_buffer *memory_share(struct lamina *display, const struct gralloc_buffer *pixels)
{
	struct wl_shm_pool *pool =
		wl_shm_create_pool(display->shm, pixels->memory->fd, (int32_t)pixels->memory->size);
	struct wl_buffer *buffer = pool ? create_buffer(pool, &pixels->layout) : NULL;
	if (pool)
		wl_shm_pool_destroy(pool);
	return buffer;
}

/* The server would answer any of these faults by ending the connection. */
static bool check_file(int fd, size_t size)
{
	struct stat status;
	if (size == 0 || size > INT32_MAX)
		return fail_false(EINVAL, "a memory has from 1 to %d bytes, not %zu", INT32_MAX, size);
	if (fstat(fd, &status) != 0)
		return fail_false(errno, "cannot use descriptor %d: %s", fd, strerror(errno));
	if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode))
		return fail_false(EINVAL, "a memory must be a file, not a device");
	if (status.st_size < (off_t)size)
		return fail_false(
			EINVAL, "the file has %lld bytes, not %zu", (long long)status.st_size, size);
	struct gralloc_memory *trial = gralloc_memory_import(fd, size, GRALLOC_READ);
	if (!trial)
		return fail_false(errno, "cannot map the file: %s", strerror(errno));
	gralloc_memory_unref(trial);
	return true;
}

static struct lamina_memory *adopt(struct lamina *display, struct lamina_memory *memory)
{
	memory->display = display;
	wl_list_init(&memory->posts);
	wl_list_insert(&display->memories, &memory->link);
	return connection_exchange(display, false) ? memory : NULL;
}

static struct lamina_memory *create(struct lamina *display, int fd, size_t size)
{
	if (!connection_check(display) || !check_file(fd, size))
		return NULL;
	struct lamina_memory *memory = calloc(1, sizeof *memory);
	if (!memory || !(memory->pool = wl_shm_create_pool(display->shm, fd, (int32_t)size))) {
		free(memory);
		return fail_null(ENOMEM, "out of memory");
	}
	memory->size = size;
	return adopt(display, memory);
}

struct lamina_memory *lamina_memory_register(struct lamina *display, int fd, size_t size)
{
	return error_note_result(HANDLE_MEMORY, create(display, fd, size));
}

static void post_destroy(struct post *post)
{
	if (post->proxy)
		wl_buffer_destroy(post->proxy);
	wl_list_remove(&post->link);
	free(post);
}

void lamina_memory_unregister(struct lamina_memory *memory)
{
	if (!memory)
		return;
	struct lamina *display = memory->display;
	struct post *post, *next;
	wl_list_for_each_safe (post, next, &memory->posts, link)
		post_destroy(post);
	events_forget(display, memory);
	if (memory->frame)
		wl_buffer_destroy(memory->frame);
	else
		wl_shm_pool_destroy(memory->pool);
	wl_list_remove(&memory->link);
	free(memory);
	if (!display->lost)
		connection_exchange(display, false);
}

void memories_finish(struct lamina *display)
{
	struct lamina_memory *memory, *next;
	wl_list_for_each_safe (memory, next, &display->memories, link)
		lamina_memory_unregister(memory);
}

void memories_forget(const struct lamina_layer *layer)
{
	struct lamina_memory *memory;
	struct post *post;
	wl_list_for_each (memory, &layer->display->memories, link)
		wl_list_for_each (post, &memory->posts, link)
			if (post->released.layer == layer)
				post->released.layer = NULL;
}

static void on_release(void *data, struct wl_buffer *proxy)
{
	struct post *post = data;
	events_push(post->released.memory->display, post->released);
	post_destroy(post);
}

static void on_frame_released(void *data, struct wl_buffer *proxy)
{
	struct lamina_memory *memory = data;
	if (!wl_list_empty(&memory->posts))
		on_release(container_of(memory->posts.next, struct post, link), proxy);
}

static struct lamina_memory *create_for_dmabuf(struct lamina *display, const struct gralloc_layout *layout,
	const int *fds, const size_t *offsets, const int32_t *strides)
{
	static const struct wl_buffer_listener listener = { on_frame_released };
	if (!fds || !offsets || !strides)
		return fail_null(EINVAL, "a dmabuf needs its descriptors, offsets and strides");
	if (!display->dmabuf)
		return fail_null(
			ENOTSUP, "the server takes no dmabufs; its configuration needs 'dmabuf = yes'");
	struct gralloc_buffer *pixels = dmabuf_import(layout, fds, offsets, strides);
	struct wl_buffer *frame = pixels ? dmabuf_share(display, pixels) : NULL;
	int cause = errno;
	gralloc_unref(pixels);
	errno = cause;
	struct lamina_memory *memory = frame ? malloc(sizeof *memory) : NULL;
	if (frame && !memory) {
		wl_buffer_destroy(frame);
		error_set(ENOMEM, "out of memory");
	}
	if (!memory)
		return NULL;
	*memory = (struct lamina_memory){ .frame = frame,
		.bounds = box_at(0, 0, layout->width, layout->height) };
	wl_buffer_add_listener(frame, &listener, memory);
	return adopt(display, memory);
}

struct lamina_memory *lamina_memory_register_dmabuf(struct lamina *display, int32_t width, int32_t height,
	enum lamina_format format, const int *fds, const size_t *offsets, const int32_t *strides)
{
	struct gralloc_layout layout = { layer_check_shape(display, width, height, format), width, height };
	return error_note_result(HANDLE_MEMORY,
		layout.format ? create_for_dmabuf(display, &layout, fds, offsets, strides) : NULL);
}

/* With NULL, by any layer. */
static bool is_held(const struct lamina_memory *memory, size_t offset, const struct lamina_layer *layer)
{
	const struct post *post;
	wl_list_for_each (post, &memory->posts, link)
		if (post->released.offset == offset && (!layer || post->released.layer == layer))
			return true;
	return false;
}

int lamina_memory_is_busy(struct lamina_memory *memory, size_t offset)
{
	if (!memory)
		return fail_for_null(HANDLE_MEMORY, -1);
	return connection_exchange(memory->display, false) ? is_held(memory, offset, NULL) : -1;
}

static bool check_frame(const struct lamina_layer *layer, const struct lamina_memory *memory,
	const struct gralloc_layout *layout)
{
	if (!memory)
		return fail_for_null(HANDLE_MEMORY, false);
	if (memory->display != layer->display)
		return fail_false(EINVAL, "the memory is of another connection");
	const char *fault = !memory->frame         ? gralloc_layout_fault(layout, memory->size)
		: layout->offset || layout->stride ? "a dmabuf is posted with an offset and a stride of 0"
						   : NULL;
	if (fault)
		return fail_false(EINVAL, "cannot post the frame at %zu: %s", layout->offset, fault);
	if (!connection_exchange(layer->display, false))
		return false;
	if (is_held(memory, layout->offset, memory->frame ? NULL : layer))
		return fail_false(EBUSY, "the frame at %zu is not yet released", layout->offset);
	return true;
}

int64_t lamina_transaction_post(struct lamina_transaction *change, struct lamina_layer *layer,
	struct lamina_memory *memory, size_t offset, int32_t stride)
{
	static const struct wl_buffer_listener listener = { on_release };
	if (!transaction_check_surface(change, layer))
		return -1;
	struct gralloc_layout layout = { layer->format, layer->width, layer->height, stride, offset };
	if (!check_frame(layer, memory, &layout))
		return transaction_spoil(change);
	struct post *post = calloc(1, sizeof *post);
	if (!post || (!memory->frame && !(post->proxy = create_buffer(memory->pool, &layout)))) {
		free(post);
		error_set(ENOMEM, "out of memory");
		return transaction_spoil(change);
	}
	if (post->proxy)
		wl_buffer_add_listener(post->proxy, &listener, post);
	wl_list_insert(&memory->posts, &post->link);
	int64_t frame = post->proxy
		? frame_submit(change, layer, post->proxy, box_at(0, 0, layer->width, layer->height), NULL)
		: frame_submit(change, layer, memory->frame, memory->bounds, NULL);
	post->released = (struct lamina_event){ LAMINA_EVENT_RELEASED, .frame = frame, .layer = layer,
		.memory = memory, .offset = offset };
	return connection_note_request(layer->display) ? frame : -1;
}

int64_t lamina_layer_post(
	struct lamina_layer *layer, struct lamina_memory *memory, size_t offset, int32_t stride)
{
	struct lamina_transaction *change =
		layer_check(layer) ? lamina_transaction_begin(layer->display) : NULL;
	return change ? transaction_apply_frame(
				change, lamina_transaction_post(change, layer, memory, offset, stride))
		      : -1;
}
