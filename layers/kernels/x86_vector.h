/* Vectors of one or two lanes of 16 bytes, and all that differs between the two. See x86.h. */
#pragma once

#include "layers/kernels/kernels.h"

#include <immintrin.h>

#define KERNEL static __attribute__((target(TARGET)))
#define INLINE static inline __attribute__((target(TARGET), always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

enum { LANES = VECTOR_BYTES / 16, VECTOR_PIXELS = VECTOR_BYTES / 4 };

/* One to three pixels. */
INLINE __m128i load_few(const uint8_t *from, ptrdiff_t bytes)
{
	__m128i last = _mm_loadu_si32(from + bytes - 4);
	return bytes == 4 ? last : _mm_unpacklo_epi64(_mm_loadu_si64(from), last);
}

INLINE void store_few(uint8_t *to, __m128i pixels, ptrdiff_t bytes)
{
	if (bytes > 4)
		_mm_storeu_si64(to, pixels);
	if (bytes != 8)
		_mm_storeu_si32(to + bytes - 4, bytes == 4 ? pixels : _mm_srli_si128(pixels, 8));
}

#if VECTOR_BYTES == 32

typedef __m256i vector;
#define V(name) _mm256_##name
#define WHOLE(name) _mm256_##name##_si256

/* With one lane, `high` is not read. */
INLINE vector load_lanes(const void *low, const void *high)
{
	return _mm256_loadu2_m128i(high, low);
}

/* Some whole pixels, but fewer than a vector holds. A masked load would do, but at the end of a buffer QEMU
 * faults on it. */
INLINE vector load_part(const uint8_t *from, ptrdiff_t bytes)
{
	__m128i low = bytes < 16 ? load_few(from, bytes) : _mm_loadu_si128((const void *)from);
	return _mm256_set_m128i(bytes > 16 ? load_few(from + 16, bytes - 16) : low, low);
}

INLINE void store_part(uint8_t *to, vector pixels, ptrdiff_t bytes)
{
	if (bytes < 16)
		store_few(to, _mm256_castsi256_si128(pixels), bytes);
	else
		_mm_storeu_si128((void *)to, _mm256_castsi256_si128(pixels));
	if (bytes > 16)
		store_few(to + 16, _mm256_extracti128_si256(pixels, 1), bytes - 16);
}

/* Packing and unpacking keep to their lanes. This mends the order after the first, or before the second. */
INLINE vector in_order(vector packed)
{
	return _mm256_permute4x64_epi64(packed, 0xd8);
}

/* The same before bytes are unpacked twice. */
INLINE vector for_pixels(vector bytes)
{
	return _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
}

INLINE vector reversed(vector pixels)
{
	return _mm256_permutevar8x32_epi32(pixels, _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0));
}

/* Half a vector of bytes, as 16 bits each. */
INLINE vector load_widened(const void *from)
{
	return _mm256_cvtepu8_epi16(_mm_loadu_si128(from));
}

#else

typedef __m128i vector;
#define V(name) _mm_##name
#define WHOLE(name) _mm_##name##_si128
#define load_part load_few
#define store_part store_few

INLINE vector load_lanes(const void *low, const void *high)
{
	return _mm_loadu_si128(low);
}

INLINE vector in_order(vector packed)
{
	return packed;
}

INLINE vector for_pixels(vector bytes)
{
	return bytes;
}

INLINE vector reversed(vector pixels)
{
	return _mm_shuffle_epi32(pixels, 0x1b);
}

INLINE vector load_widened(const void *from)
{
	return _mm_unpacklo_epi8(_mm_loadu_si64(from), _mm_setzero_si128());
}

#endif

INLINE vector load(const void *from)
{
	return WHOLE(loadu)(from);
}

INLINE void store(void *to, vector pixels, bool streams)
{
	if (streams)
		WHOLE(stream)(to, pixels);
	else
		WHOLE(storeu)(to, pixels);
}

INLINE vector words(int value)
{
	return V(set1_epi16)((short)value);
}

INLINE vector alpha_if(bool is_wanted)
{
	return V(set1_epi32)(is_wanted ? (int)0xff000000 : 0);
}

/* Processors do not read ahead across a page, so rows further down are asked for on the way. */
INLINE void prefetch(const uint8_t *row, ptrdiff_t ahead)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the buffer */
	_mm_prefetch((const char *)((uintptr_t)row + (uintptr_t)ahead), _MM_HINT_T0);
}
