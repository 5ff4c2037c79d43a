/* Panning and waiting for vertical sync. All of this blocks. */
#pragma once

#include <linux/fb.h>
#include <stdbool.h>

enum pan_kind {
	PAN_FAILS,
	PAN_RETURNS, /* at once */
	PAN_QUEUES,  /* it waits for the flip before, and not for its own */
	PAN_WAITS,
};

/* `var` has the offset to show. Returns 0 or an errno, after a few attempts. */
int flip_pan(int fd, struct fb_var_screeninfo var);
bool flip_await_vsync(int fd);

/* These take a few refreshes, to tell a call that waits for vertical sync from one that only says so. */
bool flip_vsync_waits(int fd);
enum pan_kind flip_pan_kind(int fd, struct fb_var_screeninfo var);
