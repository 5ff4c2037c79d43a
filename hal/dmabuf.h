/* The kernel's calls on a dmabuf: memory that devices share, with fences that say when they are done. */
#pragma once

#include "hal/base/base.h"

struct dmabuf_status {
	int64_t size;
	uint64_t inode; /* the same for descriptors of one dmabuf; 0 where the kernel does not tell */
};

/* Returns false if the descriptor is anything else. */
bool dmabuf_examine(int fd, struct dmabuf_status *status);
/* Whether no device is writing to it. The descriptor is readable from then on. */
bool dmabuf_is_finished(int fd);
/* Brackets the processor's access, so that its cache agrees with the devices. The kernel would wait for a
 * fence, so this does nothing while one is pending. */
void dmabuf_sync(int fd, bool writes, bool begins);
