#include "hal/fbdev/flip.h"
#include "hal/base/base.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { PAN_ATTEMPTS = 3, PAN_RETRY_MICROSECONDS = 20000, TRIALS = 3 };

/* Shorter than a refresh of any panel, and longer than a call that does not wait. */
#define SHORTEST_WAIT (3 * MILLISECOND)

bool flip_await_vsync(int fd)
{
	uint32_t crtc = 0;
	return ioctl(fd, FBIO_WAITFORVSYNC, &crtc) == 0;
}

static int pan(int fd, struct fb_var_screeninfo var)
{
	var.activate = FB_ACTIVATE_VBL;
	var.vmode &= ~(uint32_t)FB_VMODE_YWRAP;
	return ioctl(fd, FBIOPAN_DISPLAY, &var) == 0 ? 0 : errno;
}

int flip_pan(int fd, struct fb_var_screeninfo var)
{
	int error = pan(fd, var);
	for (int attempt = 1; error && attempt < PAN_ATTEMPTS; attempt++) {
		usleep(PAN_RETRY_MICROSECONDS);
		error = pan(fd, var);
	}
	return error;
}

bool flip_vsync_waits(int fd)
{
	int64_t start = time_now();
	for (int i = 0; i < TRIALS; i++)
		if (!flip_await_vsync(fd))
			return false;
	return time_now() - start > (TRIALS - 1) * SHORTEST_WAIT;
}

static int64_t time_pan(int fd, struct fb_var_screeninfo var)
{
	int64_t start = time_now();
	return pan(fd, var) == 0 ? time_now() - start : 0;
}

static int compare_times(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

enum pan_kind flip_pan_kind(int fd, struct fb_var_screeninfo var)
{
	if (pan(fd, var) != 0)
		return PAN_FAILS;
	/* A busy processor can make any one pan look slow, or quick. To mistake it for a wait would tear. */
	int64_t times[2 * TRIALS - 1];
	for (size_t i = 0; i < LENGTH(times); i++)
		times[i] = time_pan(fd, var);
	qsort(times, LENGTH(times), sizeof times[0], compare_times);
	if (times[1] < SHORTEST_WAIT)
		return PAN_RETURNS;
	int64_t period = MIN(times[LENGTH(times) / 2], SECOND / 2);
	/* Early in the refresh after the next, nothing is queued, and a true wait is long. */
	int long_waits = 0;
	for (int i = 0; i < TRIALS; i++) {
		usleep((useconds_t)(period * 5 / 4 / 1000));
		long_waits += time_pan(fd, var) >= SHORTEST_WAIT;
	}
	return long_waits > TRIALS / 2 ? PAN_WAITS : PAN_QUEUES;
}
