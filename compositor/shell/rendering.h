/* Has lamina-splash turn a picture file into pixels. So no decoder runs in the server, or holds up its loop.
 */
#pragma once

#include "hal/gralloc.h"
#include "hal/loop.h"

struct rendering {
	/* The owner sets these two, and zeroes the rest. `picture` is lent. A failure is only logged. */
	void (*done)(void *data, struct gralloc_buffer *picture);
	void *data;

	struct gralloc_buffer *picture;
	struct lamina_hal_watch *watch;
	int errors;
};

/* Fits the file into `size`, on that colour, in place of any rendering that is under way. */
void rendering_start(struct rendering *rendering, const char *path, struct box size, uint32_t background);
void rendering_cancel(struct rendering *rendering); /* tolerates none */
