/* A display in RAM: the headless back end, and the stand-in for a monitor that is unplugged. */
#pragma once

#include "hal/hal.h"

/* Returns NULL when memory runs out. */
struct lamina_hal_display *headless_display_create(
	const char *name, int32_t width, int32_t height, uint32_t format);
/* The same from the settings "mode" and "format", which default to 1280x720 and XRGB8888. */
struct lamina_hal_display *headless_display_from_options(
	const char *name, const char *mode, const char *format_name);
void headless_display_destroy(struct lamina_hal_display *display); /* tolerates NULL */
