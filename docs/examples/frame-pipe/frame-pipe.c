/* A display module that writes each frame as a PPM image to a file or a named pipe:
 *
 *     lamina --backend ./frame-pipe.so --device frames.ppm --size 320x240 -- foot */
#include <lamina/hal.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RETRY_NANOSECONDS = 2000000, MAX_HEADER = 32 };

/* A module is opened once, so its state can be static. */
static struct {
	const struct lamina_hal_host *host;
	struct lamina_hal_display display;
	struct lamina_hal_timer *retry;
	int fd;
	char *image; /* the header, and a copy of the page that stays still while a slow reader takes it */
	size_t header_size, size, unsent;
} out;

/* Nothing may block, so what a full pipe refuses is written later. */
static void send_more(void *data)
{
	ssize_t count = 0;
	while (out.unsent > 0 && (count = write(out.fd, out.image + out.size - out.unsent, out.unsent)) > 0)
		out.unsent -= (size_t)count;
	if (count < 0 && errno != EAGAIN) {
		out.host->log(
			LAMINA_HAL_ERROR, "cannot write to %s: %s", out.display.device, strerror(errno));
		out.unsent = 0;
	}
	if (out.unsent > 0)
		out.host->timer_set(out.retry, out.host->now() + RETRY_NANOSECONDS);
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	if (out.unsent > 0)
		return LAMINA_HAL_POST_FAILED; /* the host comes back with the latest picture */
	memcpy(out.image + out.header_size, display->pages[page], out.size - out.header_size);
	out.unsent = out.size;
	send_more(NULL);
	return LAMINA_HAL_POST_DONE;
}

static void release(void)
{
	out.host->timer_destroy(out.retry);
	free(out.display.pages[0]);
	free(out.image);
	close(out.fd);
}

static void close_pipe(struct lamina_hal_device *device)
{
	out.host->disconnected(&out.display);
	release();
}

static struct lamina_hal_device *open_pipe(const struct lamina_hal_host *host, char *error, size_t error_size)
{
	static struct lamina_hal_device device = { .size = sizeof device, .close = close_pipe };
	static const struct lamina_hal_display_ops ops = { .size = sizeof ops, .post = post };
	const char *path = host->option(NULL, "device"), *mode = host->option("PIPE-1", "mode");
	/* Opened for reading too, so that a pipe needs no reader yet. */
	if (!path || (out.fd = open(path, O_RDWR | O_CREAT | O_TRUNC | O_NONBLOCK | O_CLOEXEC, 0600)) < 0) {
		snprintf(error, error_size, "cannot open %s: %s; name a file or a pipe with --device",
			path ? path : "the output", path ? strerror(errno) : "none is given");
		errno = EINVAL;
		return NULL;
	}
	/* The host has checked that a mode is WxH. */
	char *rest;
	int32_t width = (int32_t)strtol(mode ? mode : "640x480", &rest, 10);
	int32_t height = (int32_t)strtol(rest + 1, NULL, 10);
	size_t page_size = (size_t)width * (size_t)height * 3;
	out.host = host;
	out.display = (struct lamina_hal_display){
		.size = sizeof out.display,
		.ops = &ops,
		.name = "PIPE-1",
		.width = width,
		.height = height,
		.stride = width * 3,
		.format = LAMINA_HAL_BGR888, /* red comes first in memory, as in PPM */
		.page_count = 1,
		.pages = { calloc(1, page_size) },
	};
	snprintf(out.display.device, sizeof out.display.device, "%s", path);
	out.image = malloc(MAX_HEADER + page_size);
	out.retry = host->timer_create(send_more, NULL);
	if (!out.display.pages[0] || !out.image || !out.retry) {
		snprintf(error, error_size, "out of memory; try a smaller --size");
		release();
		return NULL;
	}
	out.header_size = (size_t)snprintf(out.image, MAX_HEADER, "P6\n%d %d\n255\n", width, height);
	out.size = out.header_size + page_size;
	host->connected(&out.display);
	return &device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "frame-pipe",
	.open = open_pipe,
};
