/* One plane of a buffer, and the ways to read it. Each returns NULL, or why it has failed. */
#pragma once

#include "hal/base/box.h"

/* It is zeroed but for the first group. Finish it to free what the ways have kept. */
struct part {
	int fd; /* the caller's, for this read */
	uint64_t modifier;
	uint32_t offset, stride;
	int bytes;             /* of one sample */
	int32_t width, height; /* in samples */
	bool is_chroma;

	struct gbm_bo *imported;
	bool is_refused; /* by the GPU */
	const uint8_t *mapped;
	size_t size;
};

struct output {
	uint8_t *data; /* the first sample of the plane */
	ptrdiff_t stride;
};

/* Whether part_read_mapped knows the order of its bytes. */
bool part_has_known_tiles(const struct part *part);
const char *part_read_mapped(struct part *part, struct box box, struct output output);

/* Of RGB, all of a buffer's parts are one picture, for the others describe its compression. */
const char *part_read_by_gpu(struct part *parts, int count, uint32_t format, const char *node, struct box box,
	struct output output);
void part_finish(struct part *part);
