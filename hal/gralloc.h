/* Graphics memory. A `gralloc_memory` is one mapping, and a `gralloc_buffer` is a picture within one.
 *
 * Both are reference counted: they start with one reference, and unref tolerates NULL. A buffer keeps
 * its memory alive. Functions that fail return NULL or false and set errno. One object belongs to one
 * thread at a time, though any number may read its pixels. */
#pragma once

#include "hal/base/box.h"
#include "hal/format.h"

#include <signal.h>

enum { GRALLOC_MAX_SIDE = 16384 };

enum gralloc_usage {
	GRALLOC_READ = 1 << 0,
	GRALLOC_WRITE = 1 << 1,
	GRALLOC_SHARE = 1 << 2,    /* in a sealed memfd, to be sent to another process */
	GRALLOC_IMPORTED = 1 << 3, /* another process's memory */
	GRALLOC_SCANOUT = 1 << 4,  /* a display's memory, often slow to read */
	GRALLOC_DMABUF = 1 << 5,   /* imported from a device: often slow to read, and only under a lock */
};

struct gralloc_memory {
	uint8_t *data; /* may move when the memory grows; NULL for a dmabuf that is not mapped */
	size_t size;
	int fd; /* the handle of GRALLOC_SHARE and GRALLOC_DMABUF memory, else -1 */
	unsigned usage;
	unsigned synced;               /* the usage for which a dmabuf's access has begun, or 0 */
	volatile sig_atomic_t faulted; /* its file ended too soon; it now reads as zeros */
	/* Called just before the memory is freed, for the importer's accounts. */
	void (*freed)(struct gralloc_memory *memory);
	void *owner;
	int references;
	struct list link;
};

struct gralloc_layout {
	const struct format *format;
	int32_t width, height;
	int32_t stride; /* bytes; chroma planes follow the luma, with half its stride in I420 */
	size_t offset;
	uint64_t modifier; /* linear, wherever the memory is mapped */
};

/* Where one plane of a picture lies. */
struct gralloc_part {
	struct gralloc_memory *memory; /* NULL beyond the planes of the format and modifier */
	size_t offset;
	int32_t stride;
};

struct gralloc_buffer {
	struct gralloc_layout layout;
	struct gralloc_memory *memory; /* of the first plane */
	struct gralloc_part parts[3];
	bool is_upside_down; /* in memory; gralloc_planes gives it upright */
	uint64_t id;         /* never reused */
	int references;
	unsigned locked; /* the usage of the present lock, or 0 */
	int scans;       /* see gralloc_begin_scan */
	/* For the importer: called when `scans` falls to 0. */
	void (*scans_ended)(void *owner);
	void *owner;
	/* For the displays that have imported it: called just before it is freed. */
	void (*freed)(const struct gralloc_buffer *buffer);
	struct list link;
};

/* Each plane's top row, whatever rectangle was locked. A stride may be negative. */
struct gralloc_planes {
	uint8_t *data[3];
	int32_t stride[3];
};

/* Maps `size` bytes of `fd`, which the caller keeps. `usage` is GRALLOC_READ, GRALLOC_WRITE or both. */
struct gralloc_memory *gralloc_memory_import(int fd, size_t size, unsigned usage);
/* The same for a dmabuf, of which it keeps a descriptor of its own. */
struct gralloc_memory *gralloc_memory_import_dmabuf(int fd, size_t size, unsigned usage);
/* The same in two steps, of which the second may be left out. With an `fd` of -1 it stands for a dmabuf that
 * could not be had. */
struct gralloc_memory *gralloc_memory_keep_dmabuf(int fd, size_t size);
bool gralloc_memory_map(struct gralloc_memory *memory, unsigned usage);
void gralloc_memory_unmap(struct gralloc_memory *memory);
/* Stands for a display's page, which must outlive it. */
struct gralloc_memory *gralloc_memory_wrap(void *data, size_t size);
bool gralloc_memory_grow(struct gralloc_memory *memory, size_t size);
void gralloc_memory_unref(struct gralloc_memory *memory);

/* The bytes that a picture takes, after its offset. */
uint64_t gralloc_layout_size(const struct gralloc_layout *layout);
/* NULL if the layout fits `size` bytes of memory, or else what is wrong with it. */
const char *gralloc_layout_fault(const struct gralloc_layout *layout, size_t size);
/* The same for a picture whose planes lie where `parts` says, whatever the layout's stride and offset. Only a
 * driver knows how far a plane reaches that is not linear. */
const char *gralloc_parts_fault(const struct gralloc_layout *layout, const struct gralloc_part parts[3]);
/* The bytes that a row of the first plane needs. */
int32_t gralloc_row_bytes(const struct format *format, int32_t width);

/* A zeroed buffer in new memory. */
struct gralloc_buffer *gralloc_allocate(int32_t width, int32_t height, uint32_t format, unsigned usage);
/* A buffer in memory that exists. */
struct gralloc_buffer *gralloc_import(struct gralloc_memory *memory, const struct gralloc_layout *layout);
struct gralloc_buffer *gralloc_import_parts(
	const struct gralloc_layout *layout, const struct gralloc_part parts[3]);
/* The same picture in new memory. */
struct gralloc_buffer *gralloc_copy(struct gralloc_buffer *buffer);
struct gralloc_buffer *gralloc_ref(struct gralloc_buffer *buffer);
void gralloc_unref(struct gralloc_buffer *buffer);
/* A scan is a reference that also keeps the buffer's client from drawing in it: for a plane, or a read that
 * takes a while. Both tolerate NULL. */
struct gralloc_buffer *gralloc_begin_scan(struct gralloc_buffer *buffer);
void gralloc_end_scan(struct gralloc_buffer *buffer);

static inline struct box gralloc_bounds(const struct gralloc_buffer *buffer)
{
	return (struct box){ 0, 0, buffer->layout.width, buffer->layout.height };
}

/* Between a box of the upright picture and the same rows in memory, either way. */
static inline struct box gralloc_memory_order(const struct gralloc_buffer *buffer, struct box box)
{
	int32_t height = buffer->layout.height;
	return buffer->is_upside_down ? (struct box){ box.x1, height - box.y2, box.x2, height - box.y1 }
				      : box;
}

static inline bool gralloc_is_dmabuf(const struct gralloc_buffer *buffer)
{
	return buffer && (buffer->memory->usage & GRALLOC_DMABUF);
}

/* Such a one cannot be locked or copied. A plane may show it, or hal/reader.h read it. */
static inline bool gralloc_is_unmapped(const struct gralloc_buffer *buffer)
{
	return buffer && !buffer->memory->data;
}

/* While a device is still writing it, a descriptor of its own that will become readable; else -1. */
int gralloc_fence(const struct gralloc_buffer *buffer);

/* Never waits. Fails with EINVAL for a rectangle or usage that the buffer lacks, and with EBUSY when either
 * this lock or the present one is for writing. The planes are valid until the unlock. */
bool gralloc_lock(
	struct gralloc_buffer *buffer, unsigned usage, struct box rect, struct gralloc_planes *planes);
void gralloc_unlock(struct gralloc_buffer *buffer);
/* The planes without a lock, valid until the memory grows. Safe from any thread. */
struct gralloc_planes gralloc_planes(const struct gralloc_buffer *buffer);

/* `visit` must not create or free buffers. */
void gralloc_for_each(void (*visit)(const struct gralloc_buffer *buffer, void *data), void *data);

/* For a SIGBUS handler: if `address` lies in imported or display memory, puts zeros in its place, marks
 * it as faulted and returns true. */
bool gralloc_absorb_fault(const void *address);
/* Whether a fault has been absorbed since the last call. */
bool gralloc_take_faults(void);
