#include "hal/gralloc.h"
#include "hal/dmabuf.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ROW_ALIGNMENT = 64 };

/* For liblamina, whose users may have a connection in each thread. */
static pthread_mutex_t lists_lock = PTHREAD_MUTEX_INITIALIZER;
static struct list memories = { &memories, &memories };
static struct list buffers = { &buffers, &buffers };
static uint64_t last_id;
static atomic_bool any_fault;

static struct gralloc_memory *memory_create(void *data, size_t size, int fd, unsigned usage)
{
	struct gralloc_memory *memory = data == MAP_FAILED ? NULL : malloc(sizeof *memory);
	if (!memory) {
		int cause = errno;
		if (data && data != MAP_FAILED && !(usage & GRALLOC_SCANOUT))
			munmap(data, size);
		if (fd >= 0)
			close(fd);
		errno = cause;
		return NULL;
	}
	*memory = (struct gralloc_memory){
		.data = data, .size = size, .fd = fd, .usage = usage, .references = 1
	};
	pthread_mutex_lock(&lists_lock);
	list_append(&memories, &memory->link);
	pthread_mutex_unlock(&lists_lock);
	return memory;
}

static struct gralloc_memory *memory_allocate(size_t size, unsigned usage)
{
	const int access = PROT_READ | PROT_WRITE;
	if (!(usage & GRALLOC_SHARE))
		return memory_create(
			mmap(NULL, size, access, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), size, -1, usage);
	int fd = memfd_create("lamina-buffer", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	bool sealed = fd >= 0 && ftruncate(fd, (off_t)size) == 0 &&
		fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0;
	return memory_create(
		sealed ? mmap(NULL, size, access, MAP_SHARED, fd, 0) : MAP_FAILED, size, fd, usage);
}

struct gralloc_memory *gralloc_memory_import(int fd, size_t size, unsigned usage)
{
	int access = PROT_READ | (usage & GRALLOC_WRITE ? PROT_WRITE : 0);
	return memory_create(mmap(NULL, size, access, MAP_SHARED, fd, 0), size, -1, usage | GRALLOC_IMPORTED);
}

struct gralloc_memory *gralloc_memory_keep_dmabuf(int fd, size_t size)
{
	int own = fd < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return own >= 0 || fd < 0 ? memory_create(NULL, size, own, GRALLOC_IMPORTED | GRALLOC_DMABUF) : NULL;
}

bool gralloc_memory_map(struct gralloc_memory *memory, unsigned usage)
{
	int access = PROT_READ | (usage & GRALLOC_WRITE ? PROT_WRITE : 0);
	void *data =
		memory->data ? memory->data : mmap(NULL, memory->size, access, MAP_SHARED, memory->fd, 0);
	if (data == MAP_FAILED)
		return false;
	memory->data = data;
	memory->usage |= usage;
	return true;
}

void gralloc_memory_unmap(struct gralloc_memory *memory)
{
	if (memory->data)
		munmap(memory->data, memory->size);
	memory->data = NULL;
	memory->usage &= ~(unsigned)(GRALLOC_READ | GRALLOC_WRITE);
}

struct gralloc_memory *gralloc_memory_import_dmabuf(int fd, size_t size, unsigned usage)
{
	struct gralloc_memory *memory = gralloc_memory_keep_dmabuf(fd, size);
	if (!memory || gralloc_memory_map(memory, usage))
		return memory;
	int cause = errno;
	gralloc_memory_unref(memory);
	errno = cause;
	return NULL;
}

struct gralloc_memory *gralloc_memory_wrap(void *data, size_t size)
{
	return memory_create(data, size, -1, GRALLOC_READ | GRALLOC_WRITE | GRALLOC_SCANOUT);
}

bool gralloc_memory_grow(struct gralloc_memory *memory, size_t size)
{
	void *data = mremap(memory->data, memory->size, size, MREMAP_MAYMOVE);
	if (data == MAP_FAILED)
		return false;
	memory->data = data;
	memory->size = size;
	return true;
}

void gralloc_memory_unref(struct gralloc_memory *memory)
{
	if (!memory || --memory->references > 0)
		return;
	if (memory->freed)
		memory->freed(memory);
	pthread_mutex_lock(&lists_lock);
	list_remove(&memory->link);
	pthread_mutex_unlock(&lists_lock);
	if (!(memory->usage & GRALLOC_SCANOUT))
		gralloc_memory_unmap(memory);
	if (memory->fd >= 0)
		close(memory->fd);
	free(memory);
}

int32_t gralloc_row_bytes(const struct format *format, int32_t width)
{
	/* Two pixels share their chroma, so a row of YUV holds an even number. */
	return (format->is_yuv ? (width + 1) & ~1 : width) * format->bytes;
}

uint64_t gralloc_layout_size(const struct gralloc_layout *layout)
{
	bool planar = layout->format->is_yuv && layout->format->bytes == 1;
	return (uint64_t)layout->stride *
		(uint64_t)(layout->height + (planar ? (layout->height + 1) / 2 : 0));
}

static int32_t rows_of_plane(const struct gralloc_layout *layout, int plane)
{
	return plane ? (layout->height + 1) / 2 : layout->height;
}

static int32_t row_bytes_of_plane(const struct gralloc_layout *layout, int plane)
{
	return gralloc_row_bytes(layout->format, layout->width) /
		(plane && layout->format->code == LAMINA_HAL_I420 ? 2 : 1);
}

static const char *size_fault(const struct gralloc_layout *layout)
{
	if (layout->width <= 0 || layout->height <= 0)
		return "the width and height must be positive";
	if (layout->width > GRALLOC_MAX_SIDE || layout->height > GRALLOC_MAX_SIDE)
		return "a side is over the limit of 16384 pixels";
	return NULL;
}

const char *gralloc_layout_fault(const struct gralloc_layout *layout, size_t size)
{
	if (size_fault(layout))
		return size_fault(layout);
	if (layout->stride < row_bytes_of_plane(layout, 0))
		return "the stride is shorter than a row";
	if (layout->format->code == LAMINA_HAL_I420 && layout->stride % 2)
		return "the stride of I420 must be even";
	if (layout->offset > size || gralloc_layout_size(layout) > size - layout->offset)
		return "it ends beyond its memory";
	return NULL;
}

const char *gralloc_parts_fault(const struct gralloc_layout *layout, const struct gralloc_part parts[3])
{
	if (size_fault(layout))
		return size_fault(layout);
	for (int i = 0; i < format_plane_count(layout->format); i++) {
		const struct gralloc_part *part = &parts[i];
		if (!part->memory)
			return "a plane is missing";
		bool is_linear = layout->modifier == LAMINA_HAL_LINEAR;
		if (is_linear && part->stride < row_bytes_of_plane(layout, i))
			return "the stride is shorter than a row";
		uint64_t length = is_linear ? (uint64_t)part->stride * (uint64_t)rows_of_plane(layout, i) : 1;
		if (part->offset > part->memory->size || length > part->memory->size - part->offset)
			return "it ends beyond its memory";
	}
	return NULL;
}

struct gralloc_buffer *gralloc_import_parts(
	const struct gralloc_layout *layout, const struct gralloc_part parts[3])
{
	if (gralloc_parts_fault(layout, parts)) {
		errno = EINVAL;
		return NULL;
	}
	struct gralloc_buffer *buffer = malloc(sizeof *buffer);
	if (!buffer)
		return NULL;
	*buffer = (struct gralloc_buffer){
		.layout = { layout->format, layout->width, layout->height, parts->stride, parts->offset,
			layout->modifier },
		.memory = parts->memory,
		.references = 1,
	};
	for (size_t i = 0; i < LENGTH(buffer->parts) && parts[i].memory; i++) {
		buffer->parts[i] = parts[i];
		parts[i].memory->references++;
	}
	pthread_mutex_lock(&lists_lock);
	buffer->id = ++last_id;
	list_append(&buffers, &buffer->link);
	pthread_mutex_unlock(&lists_lock);
	return buffer;
}

struct gralloc_buffer *gralloc_import(struct gralloc_memory *memory, const struct gralloc_layout *layout)
{
	if (gralloc_layout_fault(layout, memory->size)) {
		errno = EINVAL;
		return NULL;
	}
	struct gralloc_part parts[3] = { { memory, layout->offset, layout->stride } };
	for (int i = 1; i < format_plane_count(layout->format); i++)
		parts[i] = (struct gralloc_part){ memory,
			parts[i - 1].offset +
				(size_t)parts[i - 1].stride * (size_t)rows_of_plane(layout, i - 1),
			layout->format->code == LAMINA_HAL_I420 ? layout->stride / 2 : layout->stride };
	return gralloc_import_parts(layout, parts);
}

struct gralloc_buffer *gralloc_allocate(int32_t width, int32_t height, uint32_t format, unsigned usage)
{
	struct gralloc_layout layout = { .format = format_by_code(format), .width = width, .height = height };
	if (!layout.format || size_fault(&layout)) {
		errno = EINVAL;
		return NULL;
	}
	layout.stride = (gralloc_row_bytes(layout.format, width) + ROW_ALIGNMENT - 1) & -ROW_ALIGNMENT;
	struct gralloc_memory *memory = memory_allocate((size_t)gralloc_layout_size(&layout), usage);
	struct gralloc_buffer *buffer = memory ? gralloc_import(memory, &layout) : NULL;
	gralloc_memory_unref(memory);
	return buffer;
}

struct gralloc_buffer *gralloc_copy(struct gralloc_buffer *buffer)
{
	const struct gralloc_layout *layout = &buffer->layout;
	struct gralloc_buffer *copy = gralloc_allocate(
		layout->width, layout->height, layout->format->code, GRALLOC_READ | GRALLOC_WRITE);
	struct gralloc_planes from;
	if (!copy || !gralloc_lock(buffer, GRALLOC_READ, gralloc_bounds(buffer), &from)) {
		gralloc_unref(copy);
		return NULL;
	}
	struct gralloc_planes to = gralloc_planes(copy);
	for (int i = 0; i < (int)LENGTH(to.data) && to.data[i] && from.data[i]; i++)
		for (ptrdiff_t y = 0; y < rows_of_plane(layout, i); y++)
			memcpy(to.data[i] + y * to.stride[i], from.data[i] + y * from.stride[i],
				(size_t)row_bytes_of_plane(layout, i));
	gralloc_unlock(buffer);
	return copy;
}

struct gralloc_buffer *gralloc_ref(struct gralloc_buffer *buffer)
{
	if (buffer)
		buffer->references++;
	return buffer;
}

void gralloc_unref(struct gralloc_buffer *buffer)
{
	if (!buffer || --buffer->references > 0)
		return;
	if (buffer->freed)
		buffer->freed(buffer);
	pthread_mutex_lock(&lists_lock);
	list_remove(&buffer->link);
	pthread_mutex_unlock(&lists_lock);
	for (size_t i = 0; i < LENGTH(buffer->parts); i++)
		/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): each part has a reference of its own */
		gralloc_memory_unref(buffer->parts[i].memory);
	free(buffer);
}

struct gralloc_buffer *gralloc_begin_scan(struct gralloc_buffer *buffer)
{
	if (buffer)
		buffer->scans++;
	return gralloc_ref(buffer);
}

void gralloc_end_scan(struct gralloc_buffer *buffer)
{
	if (buffer && --buffer->scans == 0 && buffer->scans_ended)
		buffer->scans_ended(buffer->owner);
	gralloc_unref(buffer);
}

struct gralloc_planes gralloc_planes(const struct gralloc_buffer *buffer)
{
	struct gralloc_planes planes = { 0 };
	for (int i = 0; i < (int)LENGTH(buffer->parts) && buffer->parts[i].memory; i++) {
		const struct gralloc_part *part = &buffer->parts[i];
		ptrdiff_t top = buffer->is_upside_down ? rows_of_plane(&buffer->layout, i) - 1 : 0;
		planes.data[i] = part->memory->data + part->offset + top * part->stride;
		planes.stride[i] = buffer->is_upside_down ? -part->stride : part->stride;
	}
	return planes;
}

int gralloc_fence(const struct gralloc_buffer *buffer)
{
	for (size_t i = 0; gralloc_is_dmabuf(buffer) && i < LENGTH(buffer->parts); i++) {
		const struct gralloc_memory *memory = buffer->parts[i].memory;
		if (memory && memory->fd >= 0 && (i == 0 || memory != buffer->memory) &&
			!dmabuf_is_finished(memory->fd))
			return memory->fd;
	}
	return -1;
}

/* Begins access for `usage`, or with 0 ends it. Planes and buffers may share a dmabuf. */
static void sync_parts(const struct gralloc_buffer *buffer, unsigned usage)
{
	for (size_t i = 0; gralloc_is_dmabuf(buffer) && i < LENGTH(buffer->parts); i++) {
		struct gralloc_memory *memory = buffer->parts[i].memory;
		if (!memory || !memory->synced == !usage)
			continue;
		dmabuf_sync(memory->fd, (usage | memory->synced) & GRALLOC_WRITE, usage);
		memory->synced = usage;
	}
}

bool gralloc_lock(
	struct gralloc_buffer *buffer, unsigned usage, struct box rect, struct gralloc_planes *planes)
{
	if (!usage || (usage & ~buffer->memory->usage) || !box_contains(gralloc_bounds(buffer), rect)) {
		errno = EINVAL;
		return false;
	}
	if (buffer->locked && ((buffer->locked | usage) & GRALLOC_WRITE)) {
		errno = EBUSY;
		return false;
	}
	buffer->locked = usage;
	sync_parts(buffer, usage);
	*planes = gralloc_planes(buffer);
	return true;
}

void gralloc_unlock(struct gralloc_buffer *buffer)
{
	buffer->locked = 0;
	sync_parts(buffer, 0);
}

void gralloc_for_each(void (*visit)(const struct gralloc_buffer *buffer, void *data), void *data)
{
	struct gralloc_buffer *buffer;
	pthread_mutex_lock(&lists_lock);
	list_for_each (buffer, &buffers, link)
		visit(buffer, data);
	pthread_mutex_unlock(&lists_lock);
}

/* Needs no lock: the server changes the list only on its main thread, and never while pixels are touched. */
bool gralloc_absorb_fault(const void *address)
{
	struct gralloc_memory *memory;
	list_for_each (memory, &memories, link) {
		if (!memory->data || !(memory->usage & (GRALLOC_IMPORTED | GRALLOC_SCANOUT)) ||
			(uintptr_t)address - (uintptr_t)memory->data >= memory->size)
			continue;
		size_t into_page = (uintptr_t)memory->data % (size_t)getpagesize();
		memory->faulted = true;
		any_fault = true;
		return mmap(memory->data - into_page, memory->size + into_page, PROT_READ | PROT_WRITE,
			       MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0) != MAP_FAILED;
	}
	return false;
}

bool gralloc_take_faults(void)
{
	return atomic_exchange(&any_fault, false);
}
