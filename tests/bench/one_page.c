/* A display module with one page in memory: Lamina does for it all that it does for an SPI panel. */
#include "hal/headless.h"

#include <stdio.h>

static const struct lamina_hal_host *own_host;
static struct lamina_hal_display *display;

static void close_display(struct lamina_hal_device *device)
{
	own_host->disconnected(display);
	headless_display_destroy(display);
}

static struct lamina_hal_device *open_display(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	static struct lamina_hal_device device = { .size = sizeof device, .close = close_display };
	const char *name = "PANEL-1";
	own_host = host;
	display =
		headless_display_from_options(name, host->option(name, "mode"), host->option(name, "format"));
	if (!display) {
		snprintf(error, error_size, "no such size or format");
		return NULL;
	}
	display->page_count = 1;
	host->connected(display);
	return &device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "one_page",
	.open = open_display,
};
