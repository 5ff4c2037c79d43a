#include "layers/kernels.h"

#if defined(__x86_64__) || defined(__i386__)

#include <immintrin.h>
#include <string.h>

#define KERNEL static __attribute__((target("avx2")))
#define INLINE static inline __attribute__((target("avx2"), always_inline))

enum { CACHE_LINE = 64, PREFETCH_BYTES = 4096 };

INLINE __m256i load(const void *from)
{
	return _mm256_loadu_si256(from);
}

INLINE __m256i opaque(__m256i pixels)
{
	return _mm256_or_si256(pixels, _mm256_set1_epi32((int)0xff000000));
}

INLINE void store(void *to, __m256i pixels, bool stream)
{
	if (stream)
		_mm256_stream_si256(to, pixels);
	else
		_mm256_storeu_si256(to, pixels);
}

/* Selects the first `count` of eight pixels. */
INLINE __m256i first(ptrdiff_t count)
{
	return _mm256_cmpgt_epi32(_mm256_set1_epi32((int)count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

INLINE __m256i multiply(__m256i a, __m256i b)
{
	__m256i product = _mm256_add_epi16(_mm256_mullo_epi16(a, b), _mm256_set1_epi16(0x80));
	return _mm256_mulhi_epu16(product, _mm256_set1_epi16(0x101));
}

/* Multiplies each channel by the factor that is in both halves of its pixel. */
INLINE __m256i scale_channels(__m256i pixels, __m256i factors)
{
	__m256i even = multiply(_mm256_and_si256(pixels, _mm256_set1_epi16(0xff)), factors);
	__m256i odd = multiply(_mm256_srli_epi16(pixels, 8), factors);
	return _mm256_or_si256(even, _mm256_slli_epi16(odd, 8));
}

/* What a row loop does to eight pixels. It is a constant wherever it is used, and so costs nothing. */
enum operation { COPY, OVER, FADED_OVER };

INLINE __m256i combine(enum operation operation, __m256i top, __m256i under, struct blend how)
{
	if (operation == COPY)
		return opaque(top);
	if (operation == FADED_OVER)
		top = scale_channels(how.top_is_opaque ? opaque(top) : top, _mm256_set1_epi16(how.alpha));
	const __m256i alphas = _mm256_broadcastsi128_si256(
		_mm_setr_epi8(3, -1, 3, -1, 7, -1, 7, -1, 11, -1, 11, -1, 15, -1, 15, -1));
	__m256i through = _mm256_xor_si256(_mm256_shuffle_epi8(top, alphas), _mm256_set1_epi16(0xff));
	return opaque(_mm256_adds_epu8(top, scale_channels(under, through)));
}

/* Processors do not read ahead across a page, so rows further down are asked for on the way. */
INLINE void prefetch(const uint8_t *row, ptrdiff_t ahead)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the buffer */
	_mm_prefetch((const char *)((uintptr_t)row + (uintptr_t)ahead), _MM_HINT_T0);
}

/* Bytes `from` up to `to` of one row. */
INLINE void combine_span(enum operation operation, uint8_t *out, struct rows top, struct rows under,
	ptrdiff_t from, ptrdiff_t to, ptrdiff_t lead, struct blend how, bool stream)
{
	for (; from + 32 <= to; from += 32) {
		prefetch(top.data + from, lead * top.stride);
		if (operation != COPY && stream)
			prefetch(under.data + from, lead * under.stride);
		store(out + from, combine(operation, load(top.data + from), load(under.data + from), how),
			stream);
	}
	if (from < to) {
		__m256i mask = first((to - from) / 4);
		_mm256_maskstore_epi32((void *)(out + from), mask,
			combine(operation, _mm256_maskload_epi32((const void *)(top.data + from), mask),
				_mm256_maskload_epi32((const void *)(under.data + from), mask), how));
	}
}

/* Only whole cache lines are streamed: a part of one would cost a trip to memory of its own. */
INLINE void combine_rows(enum operation operation, struct rows out, struct rows top, struct rows under,
	int width, int height, struct blend how)
{
	ptrdiff_t end = (ptrdiff_t)width * 4, lead = PREFETCH_BYTES / end + 1;
	for (int y = 0; y < height;
		y++, out.data += out.stride, top.data += top.stride, under.data += under.stride) {
		ptrdiff_t head = (ptrdiff_t)(-(uintptr_t)out.data % CACHE_LINE), done = 0;
		if (how.to_display && head % 4 == 0 && head + CACHE_LINE <= end) {
			done = end - (end - head) % CACHE_LINE;
			combine_span(operation, out.data, top, under, 0, head, lead, how, false);
			combine_span(operation, out.data, top, under, head, done, lead, how, true);
		}
		combine_span(operation, out.data, top, under, done, end, lead, how, false);
	}
}

KERNEL void copy(struct rows out, struct rows in, int width, int height)
{
	combine_rows(COPY, out, in, in, width, height, (struct blend){ .to_display = true });
}

KERNEL void blend(
	struct rows out, struct rows top, struct rows under, int width, int height, struct blend how)
{
	if (how.alpha == 255 && !how.top_is_opaque)
		combine_rows(OVER, out, top, under, width, height, how);
	else
		combine_rows(FADED_OVER, out, top, under, width, height, how);
}

/* Reads eight rows of four pixels, and gives four columns of eight. */
INLINE void transpose(__m256i columns[4], const uint8_t *in, ptrdiff_t stride)
{
	__m256i rows[4];
#pragma GCC unroll 4
	for (int i = 0; i < 4; i++)
		rows[i] = opaque(_mm256_loadu2_m128i(
			(const void *)(in + (i + 4) * stride), (const void *)(in + i * stride)));
	__m256i a = _mm256_unpacklo_epi32(rows[0], rows[1]), b = _mm256_unpackhi_epi32(rows[0], rows[1]);
	__m256i c = _mm256_unpacklo_epi32(rows[2], rows[3]), d = _mm256_unpackhi_epi32(rows[2], rows[3]);
	columns[0] = _mm256_unpacklo_epi64(a, c);
	columns[1] = _mm256_unpackhi_epi64(a, c);
	columns[2] = _mm256_unpacklo_epi64(b, d);
	columns[3] = _mm256_unpackhi_epi64(b, d);
}

/* Sixteen rows at a time, so that each column fills a cache line of the output. */
INLINE void transpose_strip(struct rows out, struct rows in, int width, bool stream)
{
	for (int x = 0; x < width; x += 4) {
		__m256i upper[4], lower[4];
		transpose(upper, rows_at(in, x, 0).data, in.stride);
		transpose(lower, rows_at(in, x, 8).data, in.stride);
#pragma GCC unroll 4
		for (int i = 0; i < 4; i++) {
			store(rows_at(out, 0, x + i).data, upper[i], stream);
			store(rows_at(out, 8, x + i).data, lower[i], stream);
		}
	}
}

KERNEL void rotate(struct rows out, struct rows in, int width, int height, int degrees, bool to_display)
{
	int whole_width = width & (degrees == 180 ? ~7 : ~3),
	    whole_height = degrees == 180 ? height : height & ~15;
	for (int y = 0; y < whole_height && degrees == 180; y++)
		for (int x = 0; x < whole_width; x += 8)
			store(rows_at(out, width - 8 - x, height - 1 - y).data,
				_mm256_permutevar8x32_epi32(opaque(load(rows_at(in, x, y).data)),
					_mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0)),
				false);
	/* A quarter turn is a transposition with either the input or the output taken from the bottom up. */
	for (int y = 0; y < whole_height && degrees != 180; y += 16) {
		struct rows from = rows_at(in, 0, degrees == 90 ? y + 15 : y);
		struct rows to =
			degrees == 90 ? rows_at(out, height - 16 - y, 0) : rows_at(out, y, width - 1);
		*(degrees == 90 ? &from.stride : &to.stride) *= -1;
		if (to_display && ((uintptr_t)to.data | (uintptr_t)to.stride) % CACHE_LINE == 0)
			transpose_strip(to, from, whole_width, true);
		else
			transpose_strip(to, from, whole_width, false);
	}
	rotate_pixels(out, in, width, height, degrees, whole_width, whole_height);
}

/* pixman's filter has weights of seven bits, and rounds only once, at the end. */
enum { WEIGHT_BITS = 7, WEIGHT_ONE = 1 << WEIGHT_BITS, SCALE_GROUPS = 128 };

/* How eight pixels of an output row are mixed from the nine of the source that begin at `start`. */
struct taps {
	__m256i left, weights[2];
	ptrdiff_t start;
};

INLINE struct taps find_taps(const struct scale *how, int32_t x)
{
	__m256i steps =
		_mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(how->step_u));
	__m256i u = _mm256_add_epi32(_mm256_set1_epi32(how->u + x * how->step_u), steps);
	u = _mm256_min_epi32(_mm256_max_epi32(u, _mm256_setzero_si256()),
		_mm256_set1_epi32((how->source_width - 1) << 16));
	/* The last pixel has no right neighbour, so it is taken as the right of the last pair, at full
	 * weight. */
	__m256i left = _mm256_min_epi32(_mm256_srli_epi32(u, 16), _mm256_set1_epi32(how->source_width - 2));
	__m256i weight =
		_mm256_srli_epi32(_mm256_sub_epi32(u, _mm256_slli_epi32(left, 16)), 16 - WEIGHT_BITS);
	__m256i pair = _mm256_or_si256(
		_mm256_sub_epi32(_mm256_set1_epi32(WEIGHT_ONE), weight), _mm256_slli_epi32(weight, 8));
	pair = _mm256_or_si256(pair, _mm256_slli_epi32(pair, 16));
	int32_t start = MIN(_mm256_cvtsi256_si32(left), how->source_width - SCALE_MIN_WIDTH);
	return (struct taps){ _mm256_sub_epi32(left, _mm256_set1_epi32(start)),
		{ _mm256_unpacklo_epi32(pair, pair), _mm256_unpackhi_epi32(pair, pair) },
		(ptrdiff_t)start * 4 };
}

/* Stretches a source row into channels of 16 bits, less 128 times the weight: the multiplication takes
 * only one unsigned side, and the weights need it. */
INLINE void stretch_row(__m256i *wide, struct rows row, const struct taps *taps, ptrdiff_t groups)
{
	const __m256i bias = _mm256_set1_epi8(-128);
	for (const struct taps *tap = taps; tap < taps + groups; tap++) {
		const uint8_t *from = row.data + tap->start;
		prefetch(from, 2 * row.stride);
		__m256i left = _mm256_permutevar8x32_epi32(_mm256_xor_si256(load(from), bias), tap->left);
		__m256i right =
			_mm256_permutevar8x32_epi32(_mm256_xor_si256(load(from + 4), bias), tap->left);
		*wide++ = _mm256_maddubs_epi16(tap->weights[0], _mm256_unpacklo_epi8(left, right));
		*wide++ = _mm256_maddubs_epi16(tap->weights[1], _mm256_unpackhi_epi8(left, right));
	}
}

/* Starts from the nearer row, so that the weight of the difference fits a signed fraction of 16 bits. */
INLINE void mix_rows(uint8_t *out, const __m256i *upper, const __m256i *lower, int weight, ptrdiff_t count,
	bool to_display)
{
	const __m256i *nearer = weight < WEIGHT_ONE / 2 ? upper : lower;
	__m256i fraction =
		_mm256_set1_epi16((short)((weight < WEIGHT_ONE / 2 ? weight : weight - WEIGHT_ONE) * 512));
	__m256i alpha = _mm256_set1_epi32(to_display ? (int)0xff000000 : 0);
	bool stream = to_display && (uintptr_t)out % CACHE_LINE == 0;
	for (ptrdiff_t x = 0; x < count; x += 8) {
		__m256i halves[2];
#pragma GCC unroll 2
		for (ptrdiff_t half = 0, i = x / 4; half < 2; half++, i++)
			halves[half] = _mm256_srai_epi16(
				_mm256_add_epi16(nearer[i],
					_mm256_mulhi_epi16(_mm256_sub_epi16(lower[i], upper[i]), fraction)),
				WEIGHT_BITS);
		__m256i pixels = _mm256_or_si256(
			_mm256_xor_si256(_mm256_packs_epi16(halves[0], halves[1]), _mm256_set1_epi8(-128)),
			alpha);
		if (x + 8 <= count)
			store(out + 4 * x, pixels, stream);
		else
			_mm256_maskstore_epi32((void *)(out + 4 * x), first(count - x), pixels);
	}
}

KERNEL void scale(struct rows out, struct rows in, int width, int height, const struct scale *how)
{
	struct taps taps[SCALE_GROUPS];
	__m256i stretched[2][2 * SCALE_GROUPS]; /* an even source row and an odd one */
	for (int start = 0; start < width; start += 8 * SCALE_GROUPS) {
		int count = MIN(8 * SCALE_GROUPS, width - start), groups = (count + 7) / 8,
		    held[2] = { -1, -1 };
		for (int group = 0; group < groups; group++)
			taps[group] = find_taps(how, start + 8 * group);
		for (int y = 0; y < height; y++) {
			int32_t v = CLAMP(how->v + y * how->step_v, 0, (how->source_height - 1) << 16);
			int weight = v >> (16 - WEIGHT_BITS) & (WEIGHT_ONE - 1), upper = v >> 16,
			    lower = upper + (weight > 0);
			for (int row = upper; row <= lower; row++) {
				if (held[row % 2] != row)
					stretch_row(stretched[row % 2], rows_at(in, 0, row), taps, groups);
				held[row % 2] = row;
			}
			mix_rows(rows_at(out, start, y).data, stretched[upper % 2], stretched[lower % 2],
				weight, count, how->to_display);
		}
	}
}

INLINE __m256i to_565(__m256i pixels, bool swap)
{
	__m256i high = swap ? _mm256_slli_epi32(pixels, 8) : _mm256_srli_epi32(pixels, 8);
	__m256i low = _mm256_srli_epi32(pixels, swap ? 19 : 3);
	__m256i green = _mm256_and_si256(_mm256_srli_epi32(pixels, 5), _mm256_set1_epi32(0x07e0));
	return _mm256_or_si256(_mm256_or_si256(_mm256_and_si256(high, _mm256_set1_epi32(0xf800)), green),
		_mm256_and_si256(low, _mm256_set1_epi32(0x001f)));
}

KERNEL void pack_565(struct rows out, struct rows in, int width, int height, bool swap)
{
	for (int y = 0; y < height; y++, out.data += out.stride, in.data += in.stride) {
		ptrdiff_t x = 0, streamed = (uintptr_t)out.data % CACHE_LINE == 0 ? width & ~31 : 0;
		for (; x + 16 <= width; x += 16) {
			prefetch(in.data + 4 * x, in.stride);
			__m256i packed = _mm256_packus_epi32(to_565(load(in.data + 4 * x), swap),
				to_565(load(in.data + 4 * x + 32), swap));
			store(out.data + 2 * x, _mm256_permute4x64_epi64(packed, 0xd8), x < streamed);
		}
		pack_pixels(out.data + 2 * x, in.data + 4 * x, width - (int)x, 2, swap);
	}
}

KERNEL void pack_888(struct rows out, struct rows in, int width, int height, bool swap)
{
	const __m256i order = _mm256_broadcastsi128_si256(swap
			? _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1)
			: _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1));
	for (int y = 0; y < height; y++, out.data += out.stride, in.data += in.stride) {
		ptrdiff_t x = 0;
		for (; x + 8 <= width; x += 8) {
			prefetch(in.data + 4 * x, in.stride);
			__m256i packed =
				_mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(load(in.data + 4 * x), order),
					_mm256_setr_epi32(0, 1, 2, 4, 5, 6, 3, 7));
			_mm_storeu_si128((void *)(out.data + 3 * x), _mm256_castsi256_si128(packed));
			_mm_storeu_si64(out.data + 3 * x + 16, _mm256_extracti128_si256(packed, 1));
		}
		pack_pixels(out.data + 3 * x, in.data + 4 * x, width - (int)x, 3, swap);
	}
}

KERNEL void add_pattern(struct rows out, struct rows in, int width, int height, const uint32_t pattern[4][4])
{
	int whole = width & ~7;
	for (int y = 0; y < height; y++) {
		__m256i added = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)pattern[y % 4]));
		for (int x = 0; x < whole; x += 8)
			store(rows_at(out, x, y).data, _mm256_adds_epu8(load(rows_at(in, x, y).data), added),
				false);
	}
	portable_kernels.add_pattern(
		rows_at(out, whole, 0), rows_at(in, whole, 0), width - whole, height, pattern);
}

KERNEL void flush(void)
{
	_mm_sfence();
}

const struct kernels avx2_kernels = { "avx2", copy, blend, rotate, scale, pack_565, pack_888, add_pattern,
	flush };

#endif
