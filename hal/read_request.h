/* What the server asks of gbm-reader, over a socket of packets that is the program's standard input. The
 * answer is a text: empty, or why it has failed. */
#pragma once

#include "hal/base/box.h"

enum { MAX_READ_BOXES = 16, READ_ANSWER_SIZE = 120 };

struct boxes {
	struct box all[MAX_READ_BOXES];
	int32_t count;
};

/* The descriptors that come with it. Those of the buffer are as many as it has parts. */
enum { READ_FD_TO, READ_FD_FROM, READ_FD_PARTS, READ_FDS = READ_FD_PARTS + 3 };

/* Two copies of a buffer take turns. `to` gets the boxes `carried` from the other, and then `damage` from the
 * buffer. */
struct read_request {
	uint64_t buffer, to, from; /* ids, which are never reused */
	uint64_t modifier;
	uint32_t format;
	int32_t width, height, part_count;
	uint32_t offsets[3], strides[3];
	int32_t copy_stride;
	struct boxes carried, damage; /* in the order of memory; for YUV, at whole samples */
};
