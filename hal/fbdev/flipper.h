/* A thread for the calls that may block: panning, flushing deferred I/O, and waiting for vertical sync. */
#pragma once

#include "hal/hal.h"

#include <linux/fb.h>

struct flipper;

struct flip {
	struct fb_var_screeninfo var; /* with the offset to show */
	bool pans, awaits_vsync;
};

/* `done` is called in the host's loop, once for each flip, with 0 or the errno of the pan, and the time
 * at which the calls ended. It may destroy the flipper. `fd` must outlive it. NULL on failure. */
struct flipper *flipper_create(const struct lamina_hal_host *host, int fd,
	void (*done)(void *data, int error, int64_t time), void *data);
/* Waits for a flip that is under way, and does not report it. Tolerates NULL. */
void flipper_destroy(struct flipper *flipper);

/* Returns false while the last flip is unreported. */
bool flipper_start(struct flipper *flipper, const struct flip *flip);

/* These block for a few refreshes, to tell a call that waits for vertical sync from one that only says
 * so. The second also returns, in `works`, whether the pan succeeded. */
bool flipper_vsync_waits(int fd);
bool flipper_pan_waits(int fd, struct fb_var_screeninfo var, bool *works);
