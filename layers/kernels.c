#include "layers/kernels.h"
#include "hal/base/box.h"

#include <string.h>

static uint32_t multiply(uint32_t a, uint32_t b)
{
	uint32_t product = a * b + 0x80;
	return (product + (product >> 8)) >> 8;
}

uint32_t blend_pixel(uint32_t top, uint32_t under, struct blend how)
{
	uint32_t through = 255 - multiply(how.top_is_opaque ? 255 : top >> 24, how.alpha),
		 result = 0xff000000;
	for (int shift = 0; shift < 24; shift += 8) {
		uint32_t sum =
			multiply(top >> shift & 0xff, how.alpha) + multiply(under >> shift & 0xff, through);
		result |= MIN(sum, 255) << shift;
	}
	return result;
}

/* Skips the top left part of `in` that a kernel has done. */
void rotate_pixels(
	struct rows out, struct rows in, int width, int height, int degrees, int done_width, int done_height)
{
	for (int y = 0; y < height; y++) {
		for (int x = y < done_height ? done_width : 0; x < width; x++) {
			struct box to =
				box_rotate((struct box){ x, y, x + 1, y + 1 }, degrees, width, height);
			uint32_t pixel;
			memcpy(&pixel, rows_at(in, x, y).data, sizeof pixel);
			pixel |= 0xff000000;
			memcpy(rows_at(out, to.x1, to.y1).data, &pixel, sizeof pixel);
		}
	}
}

void pack_pixels(uint8_t *out, const uint8_t *in, int count, int bytes, bool swap)
{
	for (int i = 0; i < count; i++, in += 4, out += bytes) {
		uint8_t low = in[swap ? 2 : 0], high = in[swap ? 0 : 2];
		uint16_t packed = (uint16_t)((high >> 3) << 11 | (in[1] >> 2) << 5 | low >> 3);
		if (bytes == 2)
			memcpy(out, &packed, 2);
		else
			memcpy(out, (uint8_t[]){ low, in[1], high }, 3);
	}
}

static void add_pattern(struct rows out, struct rows in, int width, int height, const uint32_t pattern[4][4])
{
	for (int y = 0; y < height; y++) {
		const uint8_t *from = rows_at(in, 0, y).data, *added = (const uint8_t *)pattern[y % 4];
		uint8_t *to = rows_at(out, 0, y).data;
		for (int i = 0; i < 4 * width; i++)
			to[i] = (uint8_t)MIN(from[i] + added[i % 16], 255);
	}
}

const struct kernels portable_kernels = { .name = "pixman", .add_pattern = add_pattern };

const struct kernels *kernels_select(void)
{
#if defined(__x86_64__) || defined(__i386__)
	if (__builtin_cpu_supports("avx2"))
		return &avx2_kernels;
#elif defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)
	return &neon_kernels;
#endif
	return &portable_kernels;
}
