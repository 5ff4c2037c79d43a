/* The one source of the kernels for x86. Whoever includes it defines the instruction set as TARGET, the name
 * of the result as KERNELS, VECTOR_BYTES, and HAS_SHUFFLE from SSSE3 on. */
#include "layers/kernels/x86_vector.h"

enum { CACHE_LINE = 64, LINE_VECTORS = CACHE_LINE / VECTOR_BYTES, PREFETCH_BYTES = 4096 };

INLINE vector multiply(vector a, vector b)
{
	return V(mulhi_epu16)(V(add_epi16)(V(mullo_epi16)(a, b), words(0x80)), words(0x101));
}

/* Multiplies each channel by the factor that is in both halves of its pixel. */
INLINE vector scale_channels(vector pixels, vector factors)
{
	return multiply(pixels & words(0xff), factors) |
		V(slli_epi16)(multiply(V(srli_epi16)(pixels, 8), factors), 8);
}

INLINE vector alphas_of(vector pixels)
{
#if HAS_SHUFFLE
	static const int8_t picks[] = { 3, -1, 3, -1, 7, -1, 7, -1, 11, -1, 11, -1, 15, -1, 15, -1 };
	return V(shuffle_epi8)(pixels, load_lanes(picks, picks));
#else
	return _mm_shufflehi_epi16(_mm_shufflelo_epi16(_mm_srli_epi16(pixels, 8), 0xf5), 0xf5);
#endif
}

/* What a row loop does. It is a constant wherever it is used, and so costs nothing. */
enum operation { COPY, OVER, FADED_OVER, MIX_FROM_UPPER, MIX_FROM_LOWER };

/* For mixing, `top` and `under` are the upper and the lower row of sums. */
struct row {
	uint8_t *out;
	const uint8_t *top, *under;
	ptrdiff_t top_ahead, under_ahead;
	vector factor, top_alpha, alpha;
};

/* From the nearer row, so that the weight of the difference fits a signed fraction of 16 bits. */
INLINE vector mix_sums(enum operation operation, const struct row *row, ptrdiff_t at)
{
	vector upper = load(row->top + at), lower = load(row->under + at);
	vector nearer = operation == MIX_FROM_UPPER ? upper : lower;
	vector sum = HAS_SHUFFLE /* the sums are negative */
		? V(sub_epi16)(V(mulhi_epi16)(V(sub_epi16)(upper, lower), row->factor), nearer)
		: V(add_epi16)(V(mulhi_epi16)(V(sub_epi16)(lower, upper), row->factor), nearer);
	return V(srli_epi16)(sum, WEIGHT_BITS);
}

INLINE vector combine(enum operation operation, const struct row *row, ptrdiff_t at, ptrdiff_t bytes)
{
	if (operation >= MIX_FROM_UPPER)
		return in_order(V(packus_epi16)(mix_sums(operation, row, 2 * at),
			       mix_sums(operation, row, 2 * at + VECTOR_BYTES))) |
			row->alpha;
	vector top = bytes < VECTOR_BYTES ? load_part(row->top + at, bytes) : load(row->top + at);
	if (operation == COPY)
		return top | row->alpha;
	vector under = bytes < VECTOR_BYTES ? load_part(row->under + at, bytes) : load(row->under + at);
	if (operation == FADED_OVER)
		top = scale_channels(top | row->top_alpha, row->factor);
	return V(adds_epu8)(top, scale_channels(under, alphas_of(top) ^ words(0xff))) | row->alpha;
}

INLINE void combine_span(
	enum operation operation, const struct row *row, ptrdiff_t at, ptrdiff_t end, bool streams)
{
	for (; at + CACHE_LINE <= end; at += CACHE_LINE) {
		if (operation < MIX_FROM_UPPER)
			prefetch(row->top + at, row->top_ahead);
		if ((operation == OVER || operation == FADED_OVER) && streams)
			prefetch(row->under + at, row->under_ahead);
		UNROLLED
		for (int i = 0; i < CACHE_LINE; i += VECTOR_BYTES)
			store(row->out + at + i, combine(operation, row, at + i, VECTOR_BYTES), streams);
	}
	for (; !streams && at + VECTOR_BYTES <= end; at += VECTOR_BYTES)
		store(row->out + at, combine(operation, row, at, VECTOR_BYTES), false);
	if (!streams && at < end)
		store_part(row->out + at, combine(operation, row, at, end - at), end - at);
}

/* Only whole cache lines are streamed: a part of one would cost a trip to memory of its own. */
INLINE void combine_row(enum operation operation, const struct row *row, ptrdiff_t end, bool to_display)
{
	ptrdiff_t head = (ptrdiff_t)(-(uintptr_t)row->out % CACHE_LINE), done = 0;
	if (to_display && head % 4 == 0 && head + CACHE_LINE <= end) {
		done = end - (end - head) % CACHE_LINE;
		combine_span(operation, row, 0, head, false);
		combine_span(operation, row, head, done, true);
	}
	combine_span(operation, row, done, end, false);
}

INLINE void combine_rows(enum operation operation, struct rows out, struct rows top, struct rows under,
	int width, int height, struct blend how)
{
	ptrdiff_t end = (ptrdiff_t)width * 4, lead = PREFETCH_BYTES / end + 1;
	for (int y = 0; y < height; y++)
		combine_row(operation,
			&(struct row){ rows_at(out, 0, y).data, rows_at(top, 0, y).data,
				rows_at(under, 0, y).data, lead * top.stride, lead * under.stride,
				words(how.alpha), alpha_if(how.top_is_opaque), alpha_if(true) },
			end, how.to_display);
}

KERNEL void copy(struct rows out, struct rows in, int width, int height, bool to_display)
{
	combine_rows(COPY, out, in, in, width, height, (struct blend){ .to_display = to_display });
}

KERNEL void blend(
	struct rows out, struct rows top, struct rows under, int width, int height, struct blend how)
{
	if (how.alpha == 255 && !how.top_is_opaque)
		combine_rows(OVER, out, top, under, width, height, how);
	else
		combine_rows(FADED_OVER, out, top, under, width, height, how);
}

KERNEL void mix(
	uint8_t *out, const int16_t *upper, const int16_t *lower, int weight, int bytes, bool to_display)
{
	struct row row = { .top = (const void *)upper,
		.under = (const void *)lower,
		.factor = words(weight << (16 - WEIGHT_BITS)), /* from a half on, that is less one */
		.alpha = alpha_if(to_display) };
	row.out = out;
	if (weight < WEIGHT_ONE / 2)
		combine_row(MIX_FROM_UPPER, &row, bytes, to_display);
	else
		combine_row(MIX_FROM_LOWER, &row, bytes, to_display);
}

#if HAS_SHUFFLE

/* The multiplication takes only one unsigned side. The other holds a weight of 128 only as a negative. */
INLINE void stretch_by(int16_t *sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps, int loads)
{
	ptrdiff_t groups = taps->groups;
	for (ptrdiff_t group = 0; group < groups; group += 4) {
		UNROLLED
		for (ptrdiff_t first = group; first < group + 4; first += LANES) {
			vector pairs = { 0 };
			for (ptrdiff_t i = 0, at = first; i < loads; i++, at += groups)
				pairs |= V(shuffle_epi8)(load_lanes(row + taps->starts[at],
								 row + taps->starts[at + LANES - 1]),
					WHOLE(load)((const void *)taps->picks[at]));
			store(sums + first * GROUP_BYTES,
				V(maddubs_epi16)(pairs, WHOLE(load)((const void *)taps->weights[first])),
				false);
		}
		prefetch(row + taps->starts[group], ahead);
	}
}

KERNEL void stretch(int16_t *sums, const uint8_t *row, ptrdiff_t ahead, const struct taps *taps)
{
	if (taps->loads == 1)
		stretch_by(sums, row, ahead, taps, 1);
	else if (taps->loads == 2)
		stretch_by(sums, row, ahead, taps, 2);
	else
		stretch_by(sums, row, ahead, taps, taps->loads);
}

KERNEL void pack_888(struct rows out, struct rows in, int width, int height, bool swap)
{
	const __m128i order = swap ? _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1)
				   : _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
	for (int y = 0; y < height; y++, out.data += out.stride, in.data += in.stride) {
		ptrdiff_t x = 0;
		for (; x + 8 <= width; x += 8) {
			prefetch(in.data + 4 * x, in.stride);
			__m128i left =
				_mm_shuffle_epi8(_mm_loadu_si128((const void *)(in.data + 4 * x)), order);
			__m128i right = _mm_shuffle_epi8(
				_mm_loadu_si128((const void *)(in.data + 4 * x + 16)), order);
			_mm_storeu_si128((void *)(out.data + 3 * x), left | _mm_slli_si128(right, 12));
			_mm_storeu_si64(out.data + 3 * x + 16, _mm_srli_si128(right, 4));
		}
		pack_pixels(out.data + 3 * x, in.data + 4 * x, width - (int)x, 3, swap);
	}
}

#endif

/* Four columns of sixteen rows, so that each fills a cache line of the output. */
INLINE void transpose_block(struct rows out, struct rows in, vector alpha, bool streams)
{
	vector columns[4][LINE_VECTORS];
	UNROLLED
	for (int part = 0; part < LINE_VECTORS; part++) {
		vector rows[4];
		UNROLLED
		for (int i = 0, y = part * VECTOR_PIXELS; i < 4; i++, y++)
			rows[i] = alpha |
				load_lanes(
					rows_at(in, 0, y).data, rows_at(in, 0, y + VECTOR_PIXELS - 4).data);
		vector a = V(unpacklo_epi32)(rows[0], rows[1]), b = V(unpackhi_epi32)(rows[0], rows[1]);
		vector c = V(unpacklo_epi32)(rows[2], rows[3]), d = V(unpackhi_epi32)(rows[2], rows[3]);
		columns[0][part] = V(unpacklo_epi64)(a, c);
		columns[1][part] = V(unpackhi_epi64)(a, c);
		columns[2][part] = V(unpacklo_epi64)(b, d);
		columns[3][part] = V(unpackhi_epi64)(b, d);
	}
	UNROLLED
	for (int i = 0; i < 4; i++) {
		UNROLLED
		for (ptrdiff_t part = 0; part < LINE_VECTORS; part++)
			store(rows_at(out, part * VECTOR_PIXELS, i).data, columns[i][part], streams);
	}
}

/* Down the columns first, so that each row of the output is written in one go. No processor follows so many
 * rows of the input by itself, so each block asks for a quarter of them. */
INLINE void transpose_blocks(
	struct rows out, struct rows in, int width, int height, vector alpha, bool streams)
{
	for (int x = 0; x + 4 <= width; x += 4) {
		for (int y = 0; y + 16 <= height; y += 16) {
			UNROLLED
			for (int i = 0; i < 4; i++)
				prefetch(rows_at(in, x, y + x % 16 + i).data, (ptrdiff_t)4 * CACHE_LINE);
			transpose_block(rows_at(out, y, x), rows_at(in, x, y), alpha, streams);
		}
	}
}

INLINE bool lies_on_lines(struct rows rows)
{
	return ((uintptr_t)rows.data | (uintptr_t)rows.stride) % CACHE_LINE == 0;
}

KERNEL void transpose(struct rows out, struct rows in, int width, int height, bool to_display)
{
	if (to_display && lies_on_lines(out))
		transpose_blocks(out, in, width, height, alpha_if(true), true);
	else
		transpose_blocks(out, in, width, height, alpha_if(to_display), false);
	transpose_pixels(out, in, width, height, width & ~3, height & ~15, to_display);
}

KERNEL void mirror(struct rows out, struct rows in, int width, int height)
{
	for (int y = 0; y < height; y++) {
		int x = 0;
		for (; x + VECTOR_PIXELS <= width; x += VECTOR_PIXELS)
			store(rows_at(out, x, y).data,
				reversed(load(rows_at(in, width - VECTOR_PIXELS - x, y).data)) |
					alpha_if(true),
				false);
		mirror_pixels(rows_at(out, x, y).data, rows_at(in, 0, y).data, width - x);
	}
}

/* With its sign extended, for SSE2 packs only signed numbers. */
INLINE vector to_565(vector pixels, bool swap)
{
	vector high = swap ? V(slli_epi32)(pixels, 24) : V(slli_epi32)(pixels, 8);
	vector low = swap ? V(srli_epi32)(pixels, 19) : V(srli_epi32)(pixels, 3);
	return (V(srai_epi32)(high, 16) & V(set1_epi32)(~0x07ff)) |
		(V(srli_epi32)(pixels, 5) & V(set1_epi32)(0x07e0)) | (low & V(set1_epi32)(0x001f));
}

KERNEL void pack_565(struct rows out, struct rows in, int width, int height, bool swap)
{
	for (int y = 0; y < height; y++, out.data += out.stride, in.data += in.stride) {
		ptrdiff_t x = 0, streamed = (uintptr_t)out.data % CACHE_LINE == 0 ? width & ~31 : 0;
		for (; x + VECTOR_BYTES / 2 <= width; x += VECTOR_BYTES / 2) {
			prefetch(in.data + 4 * x, in.stride);
			vector packed = V(packs_epi32)(to_565(load(in.data + 4 * x), swap),
				to_565(load(in.data + 4 * x + VECTOR_BYTES), swap));
			store(out.data + 2 * x, in_order(packed), x < streamed);
		}
		pack_pixels(out.data + 2 * x, in.data + 4 * x, width - (int)x, 2, swap);
	}
}

KERNEL void add_pattern(struct rows out, struct rows in, int width, int height, const uint32_t pattern[4][4])
{
	int whole = width & -VECTOR_PIXELS;
	for (int y = 0; y < height; y++) {
		vector added = load_lanes(pattern[y % 4], pattern[y % 4]);
		for (int x = 0; x < whole; x += VECTOR_PIXELS)
			store(rows_at(out, x, y).data, V(adds_epu8)(load(rows_at(in, x, y).data), added),
				false);
	}
	portable_kernels.add_pattern(
		rows_at(out, whole, 0), rows_at(in, whole, 0), width - whole, height, pattern);
}

/* The luma of YUYV, or its U and V in turn. */
INLINE vector unpack_yuyv(const uint8_t *from, int shift)
{
	return in_order(V(packus_epi16)(V(srli_epi16)(load(from), shift) & words(0xff),
		V(srli_epi16)(load(from + VECTOR_BYTES), shift) & words(0xff)));
}

INLINE vector load_chroma(const struct yuv_rows *in, ptrdiff_t x)
{
	if (in->layout == PLANAR)
		return load_widened(in->u + x / 2) | V(slli_epi16)(load_widened(in->v + x / 2), 8);
	return in->layout == PACKED ? unpack_yuyv(in->luma.data + 2 * x, 8) : load(in->u + x);
}

/* One channel of the even pixels, and then of the odd ones. */
INLINE vector channel(vector even, vector odd, vector chroma)
{
	return V(packus_epi16)(V(srai_epi16)(V(add_epi16)(even, chroma), SUM_BITS),
		V(srai_epi16)(V(add_epi16)(odd, chroma), SUM_BITS));
}

INLINE void store_pixels(uint8_t *out, vector blue, vector green, vector red, bool streams)
{
	vector lows[] = { V(unpacklo_epi8)(blue, green), V(unpackhi_epi8)(blue, green) };
	vector highs[] = { V(unpacklo_epi8)(red, words(-1)), V(unpackhi_epi8)(red, words(-1)) };
	vector evens[] = { V(unpacklo_epi16)(lows[0], highs[0]), V(unpackhi_epi16)(lows[0], highs[0]) };
	vector odds[] = { V(unpacklo_epi16)(lows[1], highs[1]), V(unpackhi_epi16)(lows[1], highs[1]) };
	UNROLLED
	for (ptrdiff_t i = 0; i < 2; i++) {
		store(out + 2 * i * VECTOR_BYTES, V(unpacklo_epi32)(evens[i], odds[i]), streams);
		store(out + (2 * i + 1) * VECTOR_BYTES, V(unpackhi_epi32)(evens[i], odds[i]), streams);
	}
}

INLINE void convert_rows(struct rows out, struct yuv_rows in, int width, int height, bool streams)
{
	const struct yuv_matrix matrix = *in.matrix;
	for (ptrdiff_t x = 0; x < width; x += VECTOR_BYTES) {
		if (in.layout == SEMIPLANAR)
			prefetch(in.u + x, 2 * in.luma.stride); /* chroma has that stride, as a rule */
		vector chroma = for_pixels(load_chroma(&in, x)) ^ words(0x8080);
		vector u = V(slli_epi16)(chroma, 8), v = chroma & words(0xff00), bias = words(matrix.bias);
		vector blue = V(add_epi16)(V(mulhi_epi16)(u, words(matrix.u_in_blue)), bias);
		vector red = V(add_epi16)(V(mulhi_epi16)(v, words(matrix.v_in_red)), bias);
		vector green = V(add_epi16)(V(add_epi16)(V(mulhi_epi16)(u, words(matrix.u_in_green)), bias),
			V(mulhi_epi16)(v, words(matrix.v_in_green)));
		UNROLLED
		for (int y = 0; y < height; y++) {
			const uint8_t *from = rows_at(in.luma, 0, y).data + (in.layout == PACKED ? 2 * x : x);
			prefetch(from, 4 * in.luma.stride);
			vector luma = for_pixels(in.layout == PACKED ? unpack_yuyv(from, 0) : load(from));
			vector even = V(mulhi_epu16)(V(slli_epi16)(luma, 8), words(matrix.luma));
			vector odd = V(mulhi_epu16)(luma & words(0xff00), words(matrix.luma));
			store_pixels(rows_at(out, x, y).data, channel(even, odd, blue),
				channel(even, odd, green), channel(even, odd, red), streams);
		}
	}
}

KERNEL void convert(struct rows out, const struct yuv_rows *in, int width, int height, bool to_display)
{
	if (to_display && lies_on_lines(out))
		convert_rows(out, *in, width, height, true);
	else if (in->layout == SEMIPLANAR && height == 2)
		convert_rows(out, *in, width, 2, false);
	else
		convert_rows(out, *in, width, height, false);
}

KERNEL void flush(void)
{
	_mm_sfence();
}

const struct kernels KERNELS = {
	.name = TARGET,
	.copy = copy,
	.blend = blend,
	.transpose = transpose,
	.mirror = mirror,
	.pack_565 = pack_565,
	.flush = flush,
	.add_pattern = add_pattern,
	.convert = convert,
	.mix = mix,
#if HAS_SHUFFLE
	.pack_888 = pack_888,
	.stretch = stretch,
	.pairs_taps = true,
	.outscales_pixman = true,
#else
	.stretch = stretch_bytes,
#endif
};
