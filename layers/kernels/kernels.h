/* The inner loops of painting, chosen for the processor at run time. All sets give the same bytes, which are
 * pixman's wherever it can do the same.
 *
 * Pixels are 32-bit ARGB unless said otherwise. Nothing need be aligned. What goes `to_display` will not be
 * read again, so it may bypass the cache; its alpha is set to 255. No kernel reads the display. */
#pragma once

#include "hal/base/base.h"

#include <string.h>

#if defined(__x86_64__) || defined(__i386__)
#define KERNELS_X86
#elif !defined(__ARM_BIG_ENDIAN) && (defined(__ARM_NEON) || (defined(__ARM_FP) && !defined(__clang__)))
#define KERNELS_NEON /* gcc can add it to a 32-bit build for processors without */
#endif

/* The top left corner of a rectangle of pixels. */
struct rows {
	uint8_t *data;
	ptrdiff_t stride;
};

static inline struct rows rows_at(struct rows rows, ptrdiff_t x, ptrdiff_t y)
{
	return (struct rows){ rows.data + y * rows.stride + x * 4, rows.stride };
}

static inline void rows_copy(struct rows out, struct rows in, size_t bytes, int height)
{
	for (int y = 0; y < height; y++)
		memcpy(rows_at(out, 0, y).data, rows_at(in, 0, y).data, bytes);
}

static inline struct rows rows_upside_down(struct rows rows, int height)
{
	return (struct rows){ rows_at(rows, 0, height - 1).data, -rows.stride };
}

struct blend {
	uint8_t alpha;      /* fades the top */
	bool top_is_opaque; /* its alpha byte means nothing */
	bool to_display;
};

/* pixman's bilinear filter has weights of seven bits, and rounds only once, at the end. */
enum { WEIGHT_BITS = 7, WEIGHT_ONE = 1 << WEIGHT_BITS };
enum { GROUP_BYTES = 8, LOAD_BYTES = 16, MAX_LOADS = 512, NO_PICK = 0x80 };

/* How a row is stretched, whatever its format. Each byte of the output is mixed from a left and a right byte
 * of the source. A group of the output finds those in one load from the source, or shares them out evenly
 * among 2, 4 or 8. */
struct taps {
	_Alignas(32) uint8_t picks[MAX_LOADS][LOAD_BYTES]; /* all groups' first loads, then their second */
	uint8_t weights[MAX_LOADS][LOAD_BYTES];            /* of each group */
	uint16_t starts[MAX_LOADS];                        /* of the loads */
	int groups;                                        /* a multiple of four */
	int loads;                                         /* for each group */
};

enum yuv_layout { SEMIPLANAR, PLANAR, PACKED }; /* NV12, I420, YUYV */
enum { CONVERT_BLOCK = 32, MATRIX_BITS = 13, SUM_BITS = 5 };

/* Each product keeps SUM_BITS of its fraction. `bias` takes black away, and rounds. */
struct yuv_matrix {
	int16_t luma, bias, u_in_blue, u_in_green, v_in_green, v_in_red;
};

/* Rows that share one row of chroma, from an even column. */
struct yuv_rows {
	enum yuv_layout layout;
	struct rows luma;
	const uint8_t *u, *v; /* as far as the layout has such planes */
	const struct yuv_matrix *matrix;
};

struct kernels {
	const char *name;

	/* Where one of these is NULL, pixman does the work. */
	void (*copy)(
		struct rows out, struct rows in, int width, int height, bool to_display); /* makes opaque */
	/* `out` may be `under`, and is made opaque. */
	void (*blend)(
		struct rows out, struct rows top, struct rows under, int width, int height, struct blend how);
	/* The size is that of `in`. */
	void (*transpose)(struct rows out, struct rows in, int width, int height, bool to_display);
	/* Swaps left and right, and makes opaque. */
	void (*mirror)(struct rows out, struct rows in, int width, int height);
	/* To the display, as RGB or, with `swap`, as BGR. */
	void (*pack_565)(struct rows out, struct rows in, int width, int height, bool swap);
	void (*pack_888)(struct rows out, struct rows in, int width, int height, bool swap);
	/* Makes what bypassed the cache visible to other threads and to the device. */
	void (*flush)(void);

	/* The rest are never NULL. This one adds, saturating, a pattern that starts at the top left. */
	void (*add_pattern)(
		struct rows out, struct rows in, int width, int height, const uint32_t pattern[4][4]);
	/* The width is a multiple of CONVERT_BLOCK, except for the portable kernel. */
	void (*convert)(struct rows out, const struct yuv_rows *in, int width, int height, bool to_display);
	/* Makes a sum for each byte of the output, in a form that only `mix` understands. The row that
	 * lies `ahead` is likely to be wanted soon. */
	void (*stretch)(int16_t *sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps);
	/* `weight` is the lower row's, and below WEIGHT_ONE. `bytes` is a multiple of four. It may read
	 * sums for another 32 bytes. */
	void (*mix)(uint8_t *out, const int16_t *upper, const int16_t *lower, int weight, int bytes,
		bool to_display);
	/* A group's taps lie in pairs, with negative weights. Otherwise its eight left ones come first. */
	bool pairs_taps;
	bool outscales_pixman; /* or else `stretch` is only for video, which pixman lacks */
};

/* The best for this processor. `disabled` holds bits of enum optimisation. */
const struct kernels *kernels_select(unsigned disabled);

extern const struct kernels portable_kernels, sse2_kernels, ssse3_kernels, avx2_kernels, neon_kernels;

/* One pixel at a time. */
static inline void copy_pixel(uint8_t *out, const uint8_t *in, bool to_display)
{
	uint32_t pixel;
	memcpy(&pixel, in, sizeof pixel);
	pixel |= to_display ? 0xff000000 : 0;
	memcpy(out, &pixel, sizeof pixel);
}

void stretch_bytes(int16_t *sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps);
void pack_pixels(uint8_t *out, const uint8_t *in, int count, int bytes, bool swap);
void mirror_pixels(uint8_t *out, const uint8_t *in, int count);
/* Leaves out the top left part of `in` that a kernel has done. */
void transpose_pixels(struct rows out, struct rows in, int width, int height, int done_width, int done_height,
	bool to_display);
