/* Bilinear scaling of one plane of bytes, with its edge repeated, to the same bytes as pixman's. */
#pragma once

#include "hal/gralloc.h"
#include "layers/kernels/kernels.h"

enum { KEPT_TAPS = 12 };

/* Of the samples in a row. */
struct sample_format {
	uint8_t pitch;      /* bytes from one to the next; at most 4 */
	uint8_t channels;   /* bytes that it gives the output: 1, 2 or 4 */
	uint8_t offsets[4]; /* where it has each of them */
};

struct scaler_source {
	struct rows rows;
	int32_t width, height;
	struct sample_format format;
	bool is_slow; /* to read, so that each row is copied first */
};

/* In 16.16 fixed point. The step may be negative. */
struct axis {
	int64_t first; /* where the centre of the first output falls, from that of the source's first */
	int32_t step;
};

/* One thread's scratch memory. Taps take several rows' time to make, and each band needs the same. */
struct scaler {
	const struct kernels *kernels;
	unsigned made;
	struct taps_key {
		struct axis u;
		int32_t count, source_width;
		struct sample_format format;
		int32_t from, to; /* the bytes of a row that are loaded */
	} keys[KEPT_TAPS];
	_Alignas(64) int16_t sums[2][(MAX_LOADS + 4) * GROUP_BYTES]; /* of an even row and an odd one */
	struct taps taps[KEPT_TAPS];
	uint8_t row[4 * GRALLOC_MAX_SIDE];
};

void scaler_init(struct scaler *scaler, const struct kernels *kernels);
/* Each row of `out` is written up to a multiple of four bytes. */
void scaler_run(struct scaler *scaler, const struct scaler_source *source, struct axis u, struct axis v,
	struct rows out, int width, int height, bool to_display);
