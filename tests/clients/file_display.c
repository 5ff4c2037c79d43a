/* A display module whose screen is a file, which gets the page that is posted and is emptied by close.
 * $FILE_DISPLAY is "WIDTH HEIGHT STRIDE FOURCC PAGES ROTATION". With two pages, a post takes a while. */
#include "hal/hal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static const struct lamina_hal_host *host;
static struct lamina_hal_display display;
static struct lamina_hal_timer *timer;
static int fd, posted;

static bool scan_out(void)
{
	return pwrite(fd, display.pages[posted], (size_t)display.stride * (size_t)display.height, 0) > 0;
}

static void on_vsync(void *data)
{
	if (scan_out())
		host->vsync(&display, host->now());
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *self, int page, const struct lamina_hal_rect *rects, int count)
{
	posted = page;
	if (display.page_count == 1)
		return scan_out() ? LAMINA_HAL_POST_DONE : LAMINA_HAL_POST_FAILED;
	if (page == display.front_page)
		return LAMINA_HAL_POST_FAILED;
	host->timer_set(timer, host->now() + 30000000);
	return LAMINA_HAL_POST_PENDING;
}

static void close_device(struct lamina_hal_device *device)
{
	if (ftruncate(fd, 0) == 0)
		host->close_device(fd);
}

static struct lamina_hal_device *open_device(const struct lamina_hal_host *given, char *error, size_t size)
{
	static const struct lamina_hal_display_ops ops = { sizeof ops, post };
	static struct lamina_hal_device device = { sizeof device, close_device };
	host = given;
	char *text = getenv("FILE_DISPLAY");
	const char *path = host->option(NULL, "device");
	if (!text || !path || (fd = host->open_device(path)) < 0) {
		snprintf(error, size, "the file display has no file");
		return NULL;
	}
	flock(fd, LOCK_EX); /* as the fbdev module does */
	int32_t n[6];
	for (int i = 0; i < 6; i++)
		n[i] = (int32_t)strtol(text, &text, 10);
	display = (struct lamina_hal_display){ sizeof display, &ops, "file", "file", n[0], n[1], n[2],
		(uint32_t)n[3], .page_count = n[4], .rotation = n[5] };
	for (int i = 0; i < display.page_count; i++)
		display.pages[i] = calloc((size_t)display.stride, (size_t)display.height);
	timer = host->timer_create(on_vsync, NULL);
	host->connected(&display);
	return &device;
}

const struct lamina_hal_module lamina_hal_module = { LAMINA_HAL_TAG, LAMINA_HAL_ABI_VERSION,
	sizeof lamina_hal_module, LAMINA_HAL_KIND_DISPLAY, "file", open_device };
