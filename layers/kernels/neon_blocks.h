/* All that differs between the NEON of aarch64 and that of 32-bit ARM. */
#pragma once

#include "layers/kernels/kernels.h"

#include <arm_neon.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

/* An output and two inputs, which each function of a block moves on. copy_block does 64 bytes, mix_block 32,
 * and stretch_block four groups of one load each. */
struct cursor {
	uint8_t *out;
	const uint8_t *first, *second;
};

INLINE uint8x16_t alpha_if(bool is_wanted)
{
	return vreinterpretq_u8_u32(vdupq_n_u32(is_wanted ? 0xff000000 : 0));
}

INLINE uint8x8_t multiply(uint8x8_t a, uint8x8_t b)
{
	uint16x8_t product = vmull_u8(a, b);
	return vraddhn_u16(product, vrshrq_n_u16(product, 8));
}

#ifdef __aarch64__

typedef uint8x16_t channel;
typedef uint8x16x2_t two_channels;
typedef uint8x16x3_t three_channels;
typedef uint8x16x4_t channels;
#define WIDEST(name) name##q_u8
#define INSERT vsriq_n_u8

INLINE channel multiply_all(channel a, channel b)
{
	return vcombine_u8(
		multiply(vget_low_u8(a), vget_low_u8(b)), multiply(vget_high_u8(a), vget_high_u8(b)));
}

INLINE uint8x16_t pick(const uint8_t *from, const uint8_t *picks)
{
	return vqtbl1q_u8(vld1q_u8(from), vld1q_u8(picks));
}

INLINE int16x8_t weigh(uint8x16_t both, uint8x16_t weights)
{
	uint16x8_t sums = vmull_u8(vget_low_u8(both), vget_low_u8(weights));
	/* gcc would copy the sums first. */
	__asm__("umlal2 %0.8h, %1.16b, %2.16b" : "+w"(sums) : "w"(both), "w"(weights));
	return vreinterpretq_s16_u16(sums);
}

INLINE void copy_block(struct cursor *at)
{
	uint8x16_t pixels[4];
	UNROLLED
	for (int i = 0; i < 4; i++, at->first += 16)
		pixels[i] = vld1q_u8(at->first) | alpha_if(true);
	UNROLLED
	for (int i = 0; i < 4; i++, at->out += 16)
		vst1q_u8(at->out, pixels[i]);
}

INLINE void stretch_block(struct cursor *at, const uint8_t *row, const uint16_t *starts)
{
	int16x8_t sums[4];
	UNROLLED
	for (int i = 0; i < 4; i++, at->first += 16, at->second += 16)
		sums[i] = weigh(pick(row + starts[i], at->first), vld1q_u8(at->second));
	UNROLLED
	for (int i = 0; i < 4; i++, at->out += 16)
		vst1q_s16((void *)at->out, sums[i]);
}

INLINE void mix_block(struct cursor *at, int16x8_t fraction, uint8x16_t alpha)
{
	uint8x8_t mixed[4];
	UNROLLED
	for (int i = 0; i < 4; i++, at->first += 16, at->second += 16) {
		int16x8_t upper = vld1q_s16((const void *)at->first),
			  lower = vld1q_s16((const void *)at->second);
		mixed[i] = vqshrun_n_s16(upper + vqdmulhq_s16(lower - upper, fraction), WEIGHT_BITS);
	}
	vst1q_u8(at->out, vcombine_u8(mixed[0], mixed[1]) | alpha);
	vst1q_u8(at->out + 16, vcombine_u8(mixed[2], mixed[3]) | alpha);
	at->out += 32;
}

#else

/* gcc keeps only the narrower vectors in their registers. */
typedef uint8x8_t channel;
typedef uint8x8x2_t two_channels;
typedef uint8x8x3_t three_channels;
typedef uint8x8x4_t channels;
#define WIDEST(name) name##_u8
#define INSERT vsri_n_u8
#define multiply_all multiply

INLINE uint8x16_t pick(const uint8_t *from, const uint8_t *picks)
{
	uint8x16_t bytes = vld1q_u8(from), wanted = vld1q_u8(picks);
	__asm__("vtbl.8 %e0, {%e1, %f1}, %e0; vtbl.8 %f0, {%e1, %f1}, %f0" : "+&w"(wanted) : "w"(bytes));
	return wanted;
}

INLINE int16x8_t weigh(uint8x16_t both, uint8x16_t weights)
{
	return vreinterpretq_s16_u16(vmlal_u8(vmull_u8(vget_low_u8(both), vget_low_u8(weights)),
		vget_high_u8(both), vget_high_u8(weights)));
}

/* From C these take nearly twice the instructions: gcc has no load of 32 bytes, and works out each address.
 */
#define CURSOR(at) [out] "+r"((at)->out), [first] "+r"((at)->first), [second] "+r"((at)->second)
#define SCRATCH "q8", "q9", "q10", "q11", "q12", "q13", "q14", "q15", "memory"

INLINE void copy_block(struct cursor *at)
{
	__asm__ volatile("vld1.8 {q8, q9}, [%[first]]!; vld1.8 {q10, q11}, [%[first]]!;"
			 "vorr q8, %q[alpha]; vorr q9, %q[alpha]; vorr q10, %q[alpha]; vorr q11, %q[alpha];"
			 "vst1.8 {q8, q9}, [%[out]]!; vst1.8 {q10, q11}, [%[out]]!"
			 : CURSOR(at)
			 : [alpha] "w"(alpha_if(true))
			 : SCRATCH);
}

INLINE void stretch_block(struct cursor *at, const uint8_t *row, const uint16_t *starts)
{
	__asm__ volatile(
		"vld1.8 {q12, q13}, [%[first]]!; vld1.8 {q14, q15}, [%[first]]!;"
		"vld1.8 {q8}, [%[a]]; vld1.8 {q9}, [%[b]]; vld1.8 {q10}, [%[c]]; vld1.8 {q11}, [%[d]];"
		"vtbl.8 d24, {q8}, d24; vtbl.8 d25, {q8}, d25; vtbl.8 d26, {q9}, d26; vtbl.8 d27, {q9}, d27;"
		"vtbl.8 d28, {q10}, d28; vtbl.8 d29, {q10}, d29; vtbl.8 d30, {q11}, d30; vtbl.8 d31, {q11}, d31;"
		"vld1.8 {q8, q9}, [%[second]]!; vld1.8 {q10, q11}, [%[second]]!;"
		"vmull.u8 q0, d24, d16; vmull.u8 q1, d26, d18; vmull.u8 q2, d28, d20; vmull.u8 q3, d30, d22;"
		"vmlal.u8 q0, d25, d17; vmlal.u8 q1, d27, d19; vmlal.u8 q2, d29, d21; vmlal.u8 q3, d31, d23;"
		"vst1.16 {q0, q1}, [%[out]]!; vst1.16 {q2, q3}, [%[out]]!"
		: CURSOR(at)
		: [a] "r"(row + starts[0]), [b] "r"(row + starts[1]), [c] "r"(row + starts[2]),
		[d] "r"(row + starts[3])
		: "q0", "q1", "q2", "q3", SCRATCH);
}

INLINE void mix_block(struct cursor *at, int16x8_t fraction, uint8x16_t alpha)
{
	_Static_assert(WEIGHT_BITS == 7, "it is the shift below");
	__asm__ volatile(
		"vld1.16 {q8, q9}, [%[first]]!; vld1.16 {q12, q13}, [%[second]]!;"
		"vld1.16 {q10, q11}, [%[first]]!; vld1.16 {q14, q15}, [%[second]]!;"
		"vsub.i16 q12, q8; vsub.i16 q13, q9; vsub.i16 q14, q10; vsub.i16 q15, q11;"
		"vqdmulh.s16 q12, %q[fraction]; vqdmulh.s16 q13, %q[fraction];"
		"vqdmulh.s16 q14, %q[fraction]; vqdmulh.s16 q15, %q[fraction];"
		"vadd.i16 q12, q8; vadd.i16 q13, q9; vadd.i16 q14, q10; vadd.i16 q15, q11;"
		"vshrn.i16 d16, q12, #7; vshrn.i16 d17, q13, #7; vshrn.i16 d18, q14, #7; vshrn.i16 d19, q15, #7;"
		"vorr q8, %q[alpha]; vorr q9, %q[alpha]; vst1.8 {q8, q9}, [%[out]]!"
		: CURSOR(at)
		: [fraction] "w"(fraction), [alpha] "w"(alpha)
		: SCRATCH);
}

#endif
