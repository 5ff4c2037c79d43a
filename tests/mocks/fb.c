/* A framebuffer with one fixed mode. With the setting `vsync` it scans out, and pans between frames. */
#include "tests/mocks/mock.h"

#include <errno.h>
#include <linux/fb.h>
#include <pthread.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { FRAME_MICROSECONDS = 16000 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t blanking = PTHREAD_COND_INITIALIZER;
static uint32_t offset, frame;

static uint32_t number(const char *name)
{
	return (uint32_t)setting(name);
}

static uint32_t pixel_in_row(int fd, uint32_t row)
{
	uint32_t pixel = 0;
	return pread(fd, &pixel, sizeof pixel, (off_t)row * setting("stride")) > 0 ? pixel & 0xffffff : 0;
}

/* Records the colour at the top of each frame, and that at its bottom some time later. */
static void *scan_out(void *data)
{
	sigset_t all;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, NULL);
	for (int fd = open_in_folder("fb0", 0);;) {
		pthread_mutex_lock(&lock);
		uint32_t first = offset;
		frame++;
		pthread_cond_broadcast(&blanking);
		pthread_mutex_unlock(&lock);
		uint32_t top = pixel_in_row(fd, first);
		usleep(FRAME_MICROSECONDS);
		record("scan %u %u", top, pixel_in_row(fd, first + number("height") - 1));
	}
	return NULL;
}

static int wait_for_vsync(void)
{
	static pthread_t beam;
	pthread_mutex_lock(&lock);
	uint32_t now = frame;
	if (!beam)
		pthread_create(&beam, NULL, scan_out, NULL);
	while (frame == now)
		pthread_cond_wait(&blanking, &lock);
	pthread_mutex_unlock(&lock);
	return 0;
}

static int pan(const struct fb_var_screeninfo *var)
{
	if (setting("pan_fails"))
		return EINVAL;
	pthread_mutex_lock(&lock);
	offset = var->yoffset;
	pthread_mutex_unlock(&lock);
	record("pan %u", var->yoffset);
	return setting("pan_waits") ? wait_for_vsync() : 0;
}

static struct fb_var_screeninfo variable(void)
{
	uint32_t depth = number("depth"), side = depth == 16 ? 5 : 8, green = depth == 16 ? 6 : 8;
	struct fb_bitfield low = { 0, side }, high = { side + green, side };
	struct fb_var_screeninfo var = { number("width"), number("height"), number("width"),
		number("height") * number("pages"), .yoffset = offset, .bits_per_pixel = depth,
		.red = setting("bgr") ? low : high, .green = { side, green },
		.blue = setting("bgr") ? high : low, .width = number("millimetres"),
		.pixclock = number("pixclock") };
	/* The blanking of VGA. */
	var.left_margin = 48, var.right_margin = 16, var.hsync_len = 96;
	var.upper_margin = 33, var.lower_margin = 10, var.vsync_len = 2;
	return var;
}

int fb_ioctl(uint32_t request, void *argument)
{
	const struct fb_cmap *table = argument;
	switch (request) {
	case FBIOGET_VSCREENINFO:
	case FBIOPUT_VSCREENINFO: /* as a driver without check_var does */
		*(struct fb_var_screeninfo *)argument = variable();
		return 0;
	case FBIOGET_FSCREENINFO:
		*(struct fb_fix_screeninfo *)argument = (struct fb_fix_screeninfo){ "mock", number("lead"),
			number("stride") * number("height") * number("pages"),
			.visual = setting("direct_color") ? FB_VISUAL_DIRECTCOLOR : FB_VISUAL_TRUECOLOR,
			.ypanstep = 1, .line_length = number("stride") };
		return 0;
	case FBIOPAN_DISPLAY:
		return pan(argument);
	case FBIOPUTCMAP:
		record("ramp %u %u %u %u", table->len, table->red[31], table->green[21], table->blue[0]);
		return 0;
	case FBIO_WAITFORVSYNC:
		return setting("vsync") ? wait_for_vsync() : ENOTTY;
	default:
		return EINVAL;
	}
}
