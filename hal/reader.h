/* Reads unmapped buffers into plain memory, through a process of the module gbm-reader. A GPU's driver may
 * block, crash or exit, and is large: none of that reaches the server. */
#pragma once

#include "hal/gralloc.h"
#include "hal/loop.h"
#include "hal/read_request.h"

#include <sys/types.h>

enum read_result {
	READ_DONE,
	READ_REFUSED,   /* the same buffer would be again */
	READ_CRASHED,   /* the next read gets a new process */
	READ_TIMED_OUT, /* likewise */
};

/* Needs only `done` to be set. It starts its process at the first read. */
struct reader {
	void (*done)(struct reader *reader, enum read_result result, const char *cause);
	pid_t pid;
	int socket;
	struct lamina_hal_watch *watch;
	struct lamina_hal_timer timeout;
};

struct read {
	const struct gralloc_buffer *buffer;
	const struct gralloc_buffer *to,
		*from; /* of GRALLOC_SHARE; the second is NULL if nothing is carried */
	struct boxes carried, damage;
};

/* Whether the module is installed. */
bool reader_exists(void);
/* One at a time. `node` is the GPU's render node, or empty. Returns false with errno set; or else `done`
 * follows from the loop. */
bool reader_start(struct reader *reader, const char *node, const struct read *read);
/* Kills its process. A read that is under way is not reported. */
void reader_stop(struct reader *reader);
