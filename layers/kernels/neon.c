#include "layers/kernels/kernels.h"

#ifdef KERNELS_NEON

#ifndef __ARM_NEON
#pragma GCC target("arch=armv7-a+simd", "fpu=neon")
#endif

#include "layers/kernels/neon_blocks.h"

enum { BLOCK = 16, BLOCK_BYTES = 4 * BLOCK, PREFETCH_BYTES = 320 };

INLINE void prefetch(const uint8_t *row, ptrdiff_t ahead)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the buffer */
	__builtin_prefetch((const void *)((uintptr_t)row + (uintptr_t)ahead));
}

static void copy(struct rows out, struct rows in, int width, int height, bool to_display)
{
	for (int y = 0; y < height; y++) {
		struct cursor at = { rows_at(out, 0, y).data, rows_at(in, 0, y).data };
		for (int left = width / BLOCK; left > 0; left--) {
			prefetch(at.first, PREFETCH_BYTES);
			copy_block(&at);
		}
		for (int left = width % BLOCK / 4; left > 0; left--, at.first += 16, at.out += 16)
			vst1q_u8(at.out, vld1q_u8(at.first) | alpha_if(true));
		for (int left = width % 4; left > 0; left--, at.first += 4, at.out += 4)
			copy_pixel(at.out, at.first, true);
	}
}

INLINE void blend_blocks(
	uint8_t *out, const uint8_t *top, const uint8_t *under, int count, struct blend how, bool fades)
{
	const channel full = ~(channel){ 0 }, alpha = full & how.alpha;
	const channel top_alpha = full & (uint8_t)(how.top_is_opaque ? 255 : 0);
	for (; count > 0; count--) {
		prefetch(top, PREFETCH_BYTES);
		prefetch(under, PREFETCH_BYTES);
		UNROLLED
		for (size_t part = 0; part < BLOCK / sizeof(channel); part++) {
			channels above = WIDEST(vld4)(top), below = WIDEST(vld4)(under);
			channel through =
				~(fades ? multiply_all(above.val[3] | top_alpha, alpha) : above.val[3]);
			UNROLLED
			for (int i = 0; i < 3; i++)
				below.val[i] = WIDEST(vqadd)(
					fades ? multiply_all(above.val[i], alpha) : above.val[i],
					multiply_all(below.val[i], through));
			below.val[3] = full;
			WIDEST(vst4)(out, below);
			out += sizeof below, top += sizeof below, under += sizeof below;
		}
	}
}

static void blend_row(uint8_t *out, const uint8_t *top, const uint8_t *under, int count, struct blend how)
{
	if (how.alpha == 255 && !how.top_is_opaque)
		blend_blocks(out, top, under, count, how, false);
	else
		blend_blocks(out, top, under, count, how, true);
}

static void blend(
	struct rows out, struct rows top, struct rows under, int width, int height, struct blend how)
{
	int whole = width & -BLOCK;
	size_t rest = (size_t)(width - whole) * 4;
	uint8_t above[BLOCK_BYTES] = { 0 }, below[BLOCK_BYTES] = { 0 };
	for (int y = 0; y < height; y++) {
		blend_row(rows_at(out, 0, y).data, rows_at(top, 0, y).data, rows_at(under, 0, y).data,
			width / BLOCK, how);
		if (!rest)
			continue;
		memcpy(above, rows_at(top, whole, y).data, rest);
		memcpy(below, rows_at(under, whole, y).data, rest);
		blend_row(below, above, below, 1, how);
		memcpy(rows_at(out, whole, y).data, below, rest);
	}
}

INLINE void transpose_block(
	uint8_t *out, ptrdiff_t out_stride, const uint8_t *in, ptrdiff_t in_stride, uint8x16_t alpha)
{
	uint32x4_t rows[4];
	UNROLLED
	for (int i = 0; i < 4; i++)
		rows[i] = vreinterpretq_u32_u8(vld1q_u8(in + i * in_stride) | alpha);
	uint32x4x2_t even = vzipq_u32(rows[0], rows[2]), odd = vzipq_u32(rows[1], rows[3]);
	UNROLLED
	for (int i = 0; i < 2; i++, out += 2 * out_stride) {
		uint32x4x2_t columns = vzipq_u32(even.val[i], odd.val[i]);
		vst1q_u8(out, vreinterpretq_u8_u32(columns.val[0]));
		vst1q_u8(out + out_stride, vreinterpretq_u8_u32(columns.val[1]));
	}
}

/* Down the columns first, so that each row of the output is written in one go. */
static void transpose(struct rows out, struct rows in, int width, int height, bool to_display)
{
	for (int x = 0; x + 4 <= width; x += 4) {
		const uint8_t *from = rows_at(in, x, 0).data;
		uint8_t *to = rows_at(out, 0, x).data;
		for (int left = height / 4; left > 0; left--, from += 4 * in.stride, to += 16)
			transpose_block(to, out.stride, from, in.stride, alpha_if(to_display));
	}
	transpose_pixels(out, in, width, height, width & ~3, height & ~3, to_display);
}

static void mirror(struct rows out, struct rows in, int width, int height)
{
	for (int y = 0; y < height; y++) {
		int x = 0;
		for (; x + 4 <= width; x += 4) {
			uint32x4_t pixels = vrev64q_u32(vreinterpretq_u32_u8(
				vld1q_u8(rows_at(in, width - 4 - x, y).data) | alpha_if(true)));
			vst1q_u8(rows_at(out, x, y).data, vreinterpretq_u8_u32(vextq_u32(pixels, pixels, 2)));
		}
		mirror_pixels(rows_at(out, x, y).data, rows_at(in, 0, y).data, width - x);
	}
}

INLINE void pack_rows(struct rows out, struct rows in, int width, int height, int bytes, bool swap)
{
	for (int y = 0; y < height; y++) {
		const uint8_t *from = rows_at(in, 0, y).data;
		uint8_t *to = rows_at(out, 0, y).data;
		for (int left = width / (int)sizeof(channel); left > 0; left--) {
			prefetch(from, PREFETCH_BYTES);
			channels pixels = WIDEST(vld4)(from);
			channel low = pixels.val[swap ? 2 : 0], green = pixels.val[1],
				high = pixels.val[swap ? 0 : 2];
			if (bytes == 3)
				WIDEST(vst3)(to, ((three_channels){ { low, green, high } }));
			else
				WIDEST(vst2)
			(to, ((two_channels){ { INSERT(green << 3, low, 3), INSERT(high, green, 5) } }));
			from += sizeof pixels, to += (size_t)bytes * sizeof(channel);
		}
		pack_pixels(to, from, width % (int)sizeof(channel), bytes, swap);
	}
}

INLINE void pack(struct rows out, struct rows in, int width, int height, int bytes, bool swap)
{
	if (swap)
		pack_rows(out, in, width, height, bytes, true);
	else
		pack_rows(out, in, width, height, bytes, false);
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

/* The multiplication doubles, and keeps the upper half. */
INLINE int16x8_t of_luma(uint8x8_t luma, int16x8_t factor)
{
	return vqdmulhq_s16(vreinterpretq_s16_u16(vshll_n_u8(luma, 7)), factor);
}

INLINE int16x8_t centred(uint8x8_t chroma)
{
	return vshll_n_s8(vreinterpret_s8_u8(chroma ^ 0x80), 7);
}

INLINE uint8x16_t to_channel(int16x8_t even, int16x8_t odd, int16x8_t chroma)
{
	return vreinterpretq_u8_u16(vsriq_n_u16(
		vqshluq_n_s16(odd + chroma, 8 - SUM_BITS), vqshluq_n_s16(even + chroma, 8 - SUM_BITS), 8));
}

INLINE void convert_rows(struct rows out, struct yuv_rows in, int width, int height, enum yuv_layout layout)
{
	const struct yuv_matrix matrix = *in.matrix;
	int16x8_t bias = vdupq_n_s16(matrix.bias), luma_factor = vdupq_n_s16(matrix.luma);
	for (ptrdiff_t x = 0; x < width; x += BLOCK) {
		uint8x8x4_t packed = layout == PACKED ? vld4_u8(in.luma.data + 2 * x) : (uint8x8x4_t){ 0 };
		uint8x8x2_t chroma = layout == SEMIPLANAR ? vld2_u8(in.u + x)
			: layout == PLANAR ? (uint8x8x2_t){ { vld1_u8(in.u + x / 2), vld1_u8(in.v + x / 2) } }
					   : (uint8x8x2_t){ { packed.val[1], packed.val[3] } };
		int16x8_t u = centred(chroma.val[0]), v = centred(chroma.val[1]);
		int16x8_t blue = vqdmulhq_n_s16(u, matrix.u_in_blue) + bias;
		int16x8_t red = vqdmulhq_n_s16(v, matrix.v_in_red) + bias;
		int16x8_t green =
			vqdmulhq_n_s16(u, matrix.u_in_green) + vqdmulhq_n_s16(v, matrix.v_in_green) + bias;
		for (int y = 0; y < height; y++) {
			uint8x8x2_t luma = layout == PACKED
				? (uint8x8x2_t){ { packed.val[0], packed.val[2] } }
				: vld2_u8(rows_at(in.luma, 0, y).data + x);
			int16x8_t even = of_luma(luma.val[0], luma_factor),
				  odd = of_luma(luma.val[1], luma_factor);
			vst4q_u8(rows_at(out, x, y).data,
				((uint8x16x4_t){ { to_channel(even, odd, blue), to_channel(even, odd, green),
					to_channel(even, odd, red), vdupq_n_u8(255) } }));
		}
	}
}

static void convert(struct rows out, const struct yuv_rows *in, int width, int height, bool to_display)
{
	if (in->layout == SEMIPLANAR)
		convert_rows(out, *in, width, height, SEMIPLANAR);
	else if (in->layout == PLANAR)
		convert_rows(out, *in, width, height, PLANAR);
	else
		convert_rows(out, *in, width, 1, PACKED);
}

INLINE void stretch_by(
	int16_t *restrict sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps, int loads)
{
	for (ptrdiff_t group = 0, groups = taps->groups; group < groups; group++, sums += GROUP_BYTES) {
		uint8x16_t both = { 0 };
		prefetch(row + taps->starts[group], ahead);
		UNROLLED
		for (ptrdiff_t i = 0, at = group; i < loads; i++, at += groups)
			both |= pick(row + taps->starts[at], taps->picks[at]);
		vst1q_s16(sums, weigh(both, vld1q_u8(taps->weights[group])));
	}
}

static void stretch(int16_t *sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps)
{
	if (taps->loads == 2) {
		stretch_by(sums, row, ahead, taps, 2);
	} else if (taps->loads > 2) {
		stretch_by(sums, row, ahead, taps, taps->loads);
	} else {
		struct cursor at = { (void *)sums, *taps->picks, *taps->weights };
		for (const uint16_t *starts = taps->starts, *end = starts + taps->groups; starts < end;
			starts += 4) {
			prefetch(row + *starts, ahead);
			stretch_block(&at, row, starts);
		}
	}
}

static void mix(
	uint8_t *out, const int16_t *upper, const int16_t *lower, int weight, int bytes, bool to_display)
{
	enum { RUN_BYTES = 128 };
	int16x8_t fraction = vdupq_n_s16((int16_t)(weight << (15 - WEIGHT_BITS)));
	struct cursor at = { out, (const void *)upper, (const void *)lower };
	for (int left = bytes / RUN_BYTES; left > 0; left--) {
		UNROLLED
		for (int i = 0; i < RUN_BYTES / 32; i++)
			mix_block(&at, fraction, alpha_if(to_display));
	}
	size_t rest = (size_t)bytes % RUN_BYTES;
	uint8_t last[RUN_BYTES];
	for (at.out = last; at.out < last + rest;)
		mix_block(&at, fraction, alpha_if(to_display));
	memcpy(out + bytes - rest, last, rest);
}

const struct kernels neon_kernels = {
	.name = "neon",
	.copy = copy,
	.blend = blend,
	.transpose = transpose,
	.mirror = mirror,
	.pack_565 = pack_565,
	.pack_888 = pack_888,
	.add_pattern = add_pattern,
	.convert = convert,
	.stretch = stretch,
	.mix = mix,
	.outscales_pixman = true,
};

#endif
