#include "hal/headless.h"
#include "hal/base/text.h"
#include "hal/gralloc.h"
#include "hal/module.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ROW_ALIGNMENT = 64 };

struct headless {
	struct lamina_hal_device device;
	const struct lamina_hal_host *host;
	struct lamina_hal_display *display;
};

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	return LAMINA_HAL_POST_DONE;
}

static size_t page_size(const struct lamina_hal_display *display)
{
	return (size_t)display->stride * (size_t)display->height;
}

struct lamina_hal_display *headless_display_create(
	const char *name, int32_t width, int32_t height, uint32_t format)
{
	static const struct lamina_hal_display_ops ops = { .size = sizeof ops, .post = post };
	struct lamina_hal_display *display = malloc(sizeof *display);
	if (!display)
		return NULL;
	*display = (struct lamina_hal_display){
		.size = sizeof *display,
		.ops = &ops,
		.device = "memory",
		.width = width,
		.height = height,
		.stride = (width * format_by_code(format)->bytes + ROW_ALIGNMENT - 1) & -ROW_ALIGNMENT,
		.format = format,
		.refresh_millihertz = 60000,
		.max_swap_interval = 1,
		.page_count = 2,
	};
	snprintf(display->name, sizeof display->name, "%s", name);
	uint8_t *pages = mmap(
		NULL, 2 * page_size(display), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (pages == MAP_FAILED) {
		free(display);
		return NULL;
	}
	display->pages[0] = pages;
	display->pages[1] = pages + page_size(display);
	return display;
}

void headless_display_destroy(struct lamina_hal_display *display)
{
	if (display)
		munmap(display->pages[0], 2 * page_size(display));
	free(display);
}

struct lamina_hal_display *headless_display_from_options(
	const char *name, const char *mode, const char *format_name)
{
	int32_t size[2] = { 1280, 720 };
	const struct format *format = format_by_name(format_name ? format_name : "XRGB8888");
	double hertz;
	if (!format_suits_display(format) || (mode && !text_to_mode(mode, GRALLOC_MAX_SIDE, size, &hertz))) {
		errno = EINVAL;
		return NULL;
	}
	return headless_display_create(name, size[0], size[1], format->code);
}

static void headless_close(struct lamina_hal_device *device)
{
	struct headless *headless = container_of(device, struct headless, device);
	headless->host->disconnected(headless->display);
	headless_display_destroy(headless->display);
	free(headless);
}

static struct lamina_hal_device *headless_open(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	const char *name = "HEADLESS-1";
	struct headless *headless = malloc(sizeof *headless);
	struct lamina_hal_display *display =
		headless_display_from_options(name, host->option(name, "mode"), host->option(name, "format"));
	if (!headless || !display) {
		snprintf(error, error_size, "cannot make a display in memory: %s; try a smaller size",
			strerror(errno));
		headless_display_destroy(display);
		free(headless);
		return NULL;
	}
	*headless = (struct headless){ { .size = sizeof headless->device, .close = headless_close }, host,
		display };
	host->connected(display);
	return &headless->device;
}

const struct lamina_hal_module headless_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof headless_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "headless",
	.open = headless_open,
};
