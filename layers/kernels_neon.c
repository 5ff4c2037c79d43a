/* pixman has NEON paths of its own for copying and scaling, so those entries are left to it. */
#include "layers/kernels.h"

#if defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)

#include <arm_neon.h>
#include <string.h>

static inline uint8x8_t multiply(uint8x8_t a, uint8x8_t b)
{
	uint16x8_t product = vmull_u8(a, b);
	return vraddhn_u16(product, vrshrq_n_u16(product, 8));
}

static inline uint8x8x4_t over(uint8x8x4_t top, uint8x8x4_t under, struct blend how)
{
	if (how.top_is_opaque)
		top.val[3] = vdup_n_u8(255);
	if (how.alpha != 255) {
#pragma GCC unroll 4
		for (int i = 0; i < 4; i++)
			top.val[i] = multiply(top.val[i], vdup_n_u8(how.alpha));
	}
	uint8x8_t through = vmvn_u8(top.val[3]);
#pragma GCC unroll 3
	for (int i = 0; i < 3; i++)
		top.val[i] = vqadd_u8(top.val[i], multiply(under.val[i], through));
	top.val[3] = vdup_n_u8(255);
	return top;
}

static void blend(
	struct rows out, struct rows top, struct rows under, int width, int height, struct blend how)
{
	for (int y = 0; y < height; y++) {
		int x = 0;
		for (; x + 8 <= width; x += 8)
			vst4_u8(rows_at(out, x, y).data,
				over(vld4_u8(rows_at(top, x, y).data), vld4_u8(rows_at(under, x, y).data),
					how));
		for (; x < width; x++) {
			uint32_t above, below;
			memcpy(&above, rows_at(top, x, y).data, sizeof above);
			memcpy(&below, rows_at(under, x, y).data, sizeof below);
			above = blend_pixel(above, below, how);
			memcpy(rows_at(out, x, y).data, &above, sizeof above);
		}
	}
}

static inline uint32x4_t load_opaque(struct rows in, int x, int y)
{
	return vorrq_u32(vreinterpretq_u32_u8(vld1q_u8(rows_at(in, x, y).data)), vdupq_n_u32(0xff000000));
}

static inline void store_halves(struct rows out, int x, int y, uint32x2_t left, uint32x2_t right)
{
	vst1q_u8(rows_at(out, x, y).data, vreinterpretq_u8_u32(vcombine_u32(left, right)));
}

/* Down the columns first, so that each row of the output is written in one go. */
static void transpose(struct rows out, struct rows in, int width, int height)
{
	for (int x = 0; x < width; x += 4) {
		for (int y = 0; y < height; y += 4) {
			uint32x4x2_t upper = vtrnq_u32(load_opaque(in, x, y), load_opaque(in, x, y + 1));
			uint32x4x2_t lower = vtrnq_u32(load_opaque(in, x, y + 2), load_opaque(in, x, y + 3));
			store_halves(out, y, x, vget_low_u32(upper.val[0]), vget_low_u32(lower.val[0]));
			store_halves(out, y, x + 1, vget_low_u32(upper.val[1]), vget_low_u32(lower.val[1]));
			store_halves(out, y, x + 2, vget_high_u32(upper.val[0]), vget_high_u32(lower.val[0]));
			store_halves(out, y, x + 3, vget_high_u32(upper.val[1]), vget_high_u32(lower.val[1]));
		}
	}
}

static void rotate(struct rows out, struct rows in, int width, int height, int degrees, bool to_display)
{
	int whole_width = width & ~3, whole_height = height & ~3;
	if (degrees == 180) {
		for (int y = 0; y < whole_height; y++) {
			for (int x = 0; x < whole_width; x += 4) {
				uint32x4_t pixels = vrev64q_u32(load_opaque(in, x, y));
				store_halves(out, width - 4 - x, height - 1 - y, vget_high_u32(pixels),
					vget_low_u32(pixels));
			}
		}
	} else if (whole_height > 0) {
		/* A quarter turn is a transposition with either the input or the output taken from the bottom
		 * up. */
		struct rows from = degrees == 90 ? rows_at(in, 0, whole_height - 1) : in;
		struct rows to =
			degrees == 90 ? rows_at(out, height - whole_height, 0) : rows_at(out, 0, width - 1);
		*(degrees == 90 ? &from.stride : &to.stride) *= -1;
		transpose(to, from, whole_width, whole_height);
	}
	rotate_pixels(out, in, width, height, degrees, whole_width, whole_height);
}

static inline void pack(struct rows out, struct rows in, int width, int height, int bytes, bool swap)
{
	for (int y = 0; y < height; y++, out.data += out.stride, in.data += in.stride) {
		ptrdiff_t x = 0;
		for (; x + 8 <= width; x += 8) {
			uint8x8x4_t pixels = vld4_u8(in.data + 4 * x);
			uint8x8_t low = swap ? pixels.val[2] : pixels.val[0],
				  high = swap ? pixels.val[0] : pixels.val[2];
			if (bytes == 3) {
				vst3_u8(out.data + 3 * x, ((uint8x8x3_t){ { low, pixels.val[1], high } }));
				continue;
			}
			uint16x8_t packed = vsriq_n_u16(vshll_n_u8(high, 8), vshll_n_u8(pixels.val[1], 8), 5);
			vst1q_u8(out.data + 2 * x,
				vreinterpretq_u8_u16(vsriq_n_u16(packed, vshll_n_u8(low, 8), 11)));
		}
		pack_pixels(out.data + bytes * x, in.data + 4 * x, width - (int)x, bytes, swap);
	}
}

static void pack_565(struct rows out, struct rows in, int width, int height, bool swap)
{
	pack(out, in, width, height, 2, swap);
}

static void pack_888(struct rows out, struct rows in, int width, int height, bool swap)
{
	pack(out, in, width, height, 3, swap);
}

static void add_pattern(struct rows out, struct rows in, int width, int height, const uint32_t pattern[4][4])
{
	int whole = width & ~3;
	for (int y = 0; y < height; y++) {
		uint8x16_t added = vld1q_u8((const uint8_t *)pattern[y % 4]);
		for (int x = 0; x < whole; x += 4)
			vst1q_u8(rows_at(out, x, y).data, vqaddq_u8(vld1q_u8(rows_at(in, x, y).data), added));
	}
	portable_kernels.add_pattern(
		rows_at(out, whole, 0), rows_at(in, whole, 0), width - whole, height, pattern);
}

const struct kernels neon_kernels = {
	.name = "neon",
	.blend = blend,
	.rotate = rotate,
	.pack_565 = pack_565,
	.pack_888 = pack_888,
	.add_pattern = add_pattern,
};

#endif
