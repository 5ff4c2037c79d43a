/* A framebuffer with one fixed mode. With the setting `vsync` it scans out, and pans between frames. */
#include "tests/mocks/mock.h"

#include <errno.h>
#include <linux/fb.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { FRAME_MICROSECONDS = 16000 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t blanking = PTHREAD_COND_INITIALIZER;
static uint32_t offset, frame, frame_of_pan = UINT32_MAX;
static bool has_grown;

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

/* Until the frame that `which` counts is over. */
static int wait_out(const uint32_t *which)
{
	static bool has_beam;
	pthread_mutex_lock(&lock);
	uint32_t awaited = *which;
	if (!has_beam)
		start_thread(scan_out, NULL);
	has_beam = true;
	while (frame == awaited || frame == 0)
		pthread_cond_wait(&blanking, &lock);
	pthread_mutex_unlock(&lock);
	return 0;
}

/* With `pan_queues` it is mxcfb's, which waits for the flip before. */
static int pan(const struct fb_var_screeninfo *var)
{
	if (setting("pan_fails"))
		return EINVAL;
	if (setting("pan_queues"))
		wait_out(&frame_of_pan);
	pthread_mutex_lock(&lock);
	offset = var->yoffset;
	frame_of_pan = frame;
	pthread_mutex_unlock(&lock);
	record("pan %u", var->yoffset);
	return setting("pan_waits") ? wait_out(&frame) : 0;
}

/* With `allocates` it is bcm2708_fb, which has one page until it is asked for more. */
static uint32_t pages(void)
{
	return setting("allocates") && !has_grown ? 1 : number("pages");
}

static struct fb_var_screeninfo variable(void)
{
	uint32_t depth = number("depth"), side = depth == 16 ? 5 : 8, green = depth == 16 ? 6 : 8;
	struct fb_bitfield low = { 0, side }, high = { side + green, side };
	struct fb_var_screeninfo var = { number("width"), number("height"), number("width"),
		number("height") * pages(), .yoffset = offset, .bits_per_pixel = depth,
		.red = setting("bgr") ? low : high, .green = { side, green },
		.blue = setting("bgr") ? high : low, .width = number("millimetres"),
		.pixclock = number("pixclock") };
	if (depth <= 8)
		var.red = var.green = var.blue = (struct fb_bitfield){ 0, number("grey_bits") };
	var.grayscale = setting("grey_bits") > 1;
	/* The blanking of VGA. */
	var.left_margin = 48, var.right_margin = 16, var.hsync_len = 96;
	var.upper_margin = 33, var.lower_margin = 10, var.vsync_len = 2;
	return var;
}

static int put(struct fb_var_screeninfo *var)
{
	if (setting("allocates")) {
		record("put %u", var->yres_virtual / var->yres);
		has_grown = var->yres_virtual > var->yres;
	}
	*var = variable(); /* as a driver without check_var does */
	return 0;
}

int fb_ioctl(uint32_t request, void *argument)
{
	const struct fb_cmap *table = argument;
	switch (request) {
	case FBIOGET_VSCREENINFO:
		*(struct fb_var_screeninfo *)argument = variable();
		return 0;
	case FBIOPUT_VSCREENINFO:
		return put(argument);
	case FBIOGET_FSCREENINFO:
		*(struct fb_fix_screeninfo *)argument = (struct fb_fix_screeninfo){ "mock", number("lead"),
			number("stride") * number("height") * pages(), .visual = number("visual"),
			.ypanstep = 1, .line_length = number("stride") };
		return 0;
	case FBIOPAN_DISPLAY:
		return pan(argument);
	case FBIOPUTCMAP:
		record("ramp %u %u %u %u", table->len, table->red[31], table->green[21], table->blue[0]);
		return 0;
	case FBIO_WAITFORVSYNC:
		return setting("vsync") ? wait_out(&frame) : ENOTTY;
	case FBIOBLANK:
		if (setting("blanks"))
			record("power %d %u", !argument, pixel_in_row(fb_fd, offset));
		return setting("blanks") ? 0 : EINVAL;
	default:
		/* As DRM's emulation, where it is that of the mock card. */
		return setting("emulated") && card_fd >= 0 ? EBUSY : EINVAL;
	}
}
