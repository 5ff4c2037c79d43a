#include "layers/kernels/kernels.h"
#include "layers/optimisation.h"

#include <string.h>
#include <sys/auxv.h>

void transpose_pixels(struct rows out, struct rows in, int width, int height, int done_width, int done_height,
	bool to_display)
{
	for (int x = done_height < height ? 0 : done_width; x < width; x++)
		for (int y = x < done_width ? done_height : 0; y < height; y++)
			copy_pixel(rows_at(out, y, x).data, rows_at(in, x, y).data, to_display);
}

void mirror_pixels(uint8_t *out, const uint8_t *in, int count)
{
	for (ptrdiff_t x = 0; x < count; x++)
		copy_pixel(out + 4 * x, in + 4 * (count - 1 - x), true);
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

static int product(int value, int factor)
{
	return value * factor >> (MATRIX_BITS - SUM_BITS);
}

static uint32_t channel(int sum)
{
	return (uint32_t)CLAMP(sum >> SUM_BITS, 0, 255);
}

static void convert(struct rows out, const struct yuv_rows *in, int width, int height, bool to_display)
{
	const struct yuv_matrix matrix = *in->matrix;
	bool is_packed = in->layout == PACKED, is_planar = in->layout == PLANAR;
	const uint8_t *us = is_packed ? in->luma.data + 1 : in->u,
		      *vs = is_planar ? in->v : us + 1 + is_packed;
	ptrdiff_t luma_pitch = 1 + is_packed, chroma_pitch = is_planar ? 1 : 2 * luma_pitch;
	for (int y = 0; y < height; y++) {
		const uint8_t *lumas = rows_at(in->luma, 0, y).data;
		for (int x = 0; x < width; x += 2) {
			int u = us[x / 2 * chroma_pitch] - 128, v = vs[x / 2 * chroma_pitch] - 128;
			int red = product(v, matrix.v_in_red), blue = product(u, matrix.u_in_blue),
			    green = product(u, matrix.u_in_green) + product(v, matrix.v_in_green);
			for (int i = x; i < MIN(x + 2, width); i++) {
				int luma = product(lumas[i * luma_pitch], matrix.luma) + matrix.bias;
				uint32_t pixel = 0xff000000 | channel(luma + red) << 16 |
					channel(luma + green) << 8 | channel(luma + blue);
				memcpy(rows_at(out, i, y).data, &pixel, sizeof pixel);
			}
		}
	}
}

void stretch_bytes(int16_t *sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps)
{
	int share = GROUP_BYTES / taps->loads;
	for (int group = 0; group < taps->groups; group++) {
		const uint8_t *weights = taps->weights[group];
		for (int load = group, i = 0; i < GROUP_BYTES; load += taps->groups) {
			const uint8_t *from = row + taps->starts[load], *picks = taps->picks[load];
			for (int end = i + share; i < end; i++)
				*sums++ = (int16_t)(from[picks[i]] * weights[i] +
					from[picks[GROUP_BYTES + i]] * weights[GROUP_BYTES + i]);
		}
	}
}

static void mix(
	uint8_t *out, const int16_t *upper, const int16_t *lower, int weight, int bytes, bool to_display)
{
	for (int i = 0; i < bytes; i++)
		out[i] = to_display && i % 4 == 3
			? 255
			: (uint8_t)((upper[i] * (WEIGHT_ONE - weight) + lower[i] * weight) >>
				  2 * WEIGHT_BITS);
}

const struct kernels portable_kernels = {
	.name = "pixman",
	.add_pattern = add_pattern,
	.convert = convert,
	.stretch = stretch_bytes,
	.mix = mix,
};

const struct kernels *kernels_select(unsigned disabled)
{
	if (disabled & OPTIMISE_KERNELS)
		return &portable_kernels;
#ifdef KERNELS_X86
	if (!(disabled & (OPTIMISE_AVX2 | OPTIMISE_SSSE3)) && __builtin_cpu_supports("avx2"))
		return &avx2_kernels;
	if (!(disabled & OPTIMISE_SSSE3) && __builtin_cpu_supports("ssse3"))
		return &ssse3_kernels;
	if (__builtin_cpu_supports("sse2"))
		return &sse2_kernels;
#elif defined(KERNELS_NEON) && defined(__ARM_NEON)
	return &neon_kernels;
#elif defined(KERNELS_NEON)
	enum { HAS_NEON = 1 << 12 }; /* the C libraries have different names for it */
	if (getauxval(AT_HWCAP) & HAS_NEON)
		return &neon_kernels;
#endif
	return &portable_kernels;
}
