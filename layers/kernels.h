/* The few loops that pixman lacks a fast path for, chosen for the processor at run time. Each gives the
 * same bytes as pixman, which does the work wherever an entry is NULL.
 *
 * Pixels are 32-bit ARGB unless said otherwise. Nothing need be aligned. A kernel that may write the
 * display never reads its output, and sets the alpha that it writes to 255. */
#pragma once

#include "hal/base/base.h"

/* The top left corner of a rectangle of pixels. */
struct rows {
	uint8_t *data;
	ptrdiff_t stride;
};

static inline struct rows rows_at(struct rows rows, ptrdiff_t x, ptrdiff_t y)
{
	return (struct rows){ rows.data + y * rows.stride + x * 4, rows.stride };
}

struct blend {
	uint8_t alpha;      /* fades the top */
	bool top_is_opaque; /* its alpha byte means nothing */
	bool to_display;    /* the output will not be read again, so it may bypass the cache */
};

struct scale {
	int32_t source_width, source_height;
	int32_t u, v; /* 16.16: where the first pixel's centre falls, counted from the first source pixel's */
	int32_t step_u, step_v; /* positive; step_u is at most SCALE_MAX_STEP */
	bool to_display;
};

enum { SCALE_MAX_STEP = 1 << 16, SCALE_MIN_WIDTH = 9 };

struct kernels {
	const char *name;
	/* To the display. */
	void (*copy)(struct rows out, struct rows in, int width, int height);
	/* `out` may be `under`. */
	void (*blend)(
		struct rows out, struct rows top, struct rows under, int width, int height, struct blend how);
	/* Turns `in`, of the given size, clockwise by 90, 180 or 270 degrees. */
	void (*rotate)(struct rows out, struct rows in, int width, int height, int degrees, bool to_display);
	/* Enlarges a source of at least SCALE_MIN_WIDTH: bilinear, with its edge repeated. */
	void (*scale)(struct rows out, struct rows in, int width, int height, const struct scale *how);
	/* To the display, as RGB or, with `swap`, as BGR. */
	void (*pack_565)(struct rows out, struct rows in, int width, int height, bool swap);
	void (*pack_888)(struct rows out, struct rows in, int width, int height, bool swap);
	/* Adds, saturating, a pattern of 4 by 4 pixels that starts at the top left. Never NULL. */
	void (*add_pattern)(
		struct rows out, struct rows in, int width, int height, const uint32_t pattern[4][4]);
	/* Makes what bypassed the cache visible to other threads and to the device. */
	void (*flush)(void);
};

extern const struct kernels portable_kernels;
/* The best for this processor. */
const struct kernels *kernels_select(void);

/* One pixel at a time, for the ends of rows. */
uint32_t blend_pixel(uint32_t top, uint32_t under, struct blend how);
void rotate_pixels(
	struct rows out, struct rows in, int width, int height, int degrees, int done_width, int done_height);
void pack_pixels(uint8_t *out, const uint8_t *in, int count, int bytes, bool swap);

extern const struct kernels avx2_kernels, neon_kernels;
