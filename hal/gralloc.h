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
};

struct gralloc_memory {
	uint8_t *data; /* may move when the memory grows */
	size_t size;
	int fd; /* the handle of GRALLOC_SHARE memory, else -1 */
	unsigned usage;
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
};

struct gralloc_buffer {
	struct gralloc_layout layout;
	struct gralloc_memory *memory;
	uint64_t id; /* never reused */
	int references;
	unsigned locked; /* the usage of the present lock, or 0 */
	struct list link;
};

/* Each plane's first row, whatever rectangle was locked. */
struct gralloc_planes {
	uint8_t *data[3];
	int32_t stride[3];
};

/* Maps `size` bytes of `fd`, which the caller keeps. `usage` is GRALLOC_READ, GRALLOC_WRITE or both. */
struct gralloc_memory *gralloc_memory_import(int fd, size_t size, unsigned usage);
/* Stands for a display's page, which must outlive it. */
struct gralloc_memory *gralloc_memory_wrap(void *data, size_t size);
bool gralloc_memory_grow(struct gralloc_memory *memory, size_t size);
void gralloc_memory_unref(struct gralloc_memory *memory);

/* The bytes that a picture takes, after its offset. */
uint64_t gralloc_layout_size(const struct gralloc_layout *layout);
/* NULL if the layout fits `size` bytes of memory, or else what is wrong with it. */
const char *gralloc_layout_fault(const struct gralloc_layout *layout, size_t size);

/* A zeroed buffer in new memory. */
struct gralloc_buffer *gralloc_allocate(int32_t width, int32_t height, uint32_t format, unsigned usage);
/* A buffer in memory that exists. */
struct gralloc_buffer *gralloc_import(struct gralloc_memory *memory, const struct gralloc_layout *layout);
struct gralloc_buffer *gralloc_ref(struct gralloc_buffer *buffer);
void gralloc_unref(struct gralloc_buffer *buffer);

static inline struct box gralloc_bounds(const struct gralloc_buffer *buffer)
{
	return (struct box){ 0, 0, buffer->layout.width, buffer->layout.height };
}

/* Fails with EINVAL for a rectangle or usage that the buffer lacks, and with EBUSY when either this
 * lock or the present one is for writing. The planes are valid until the unlock. */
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
