/* An open framebuffer as a display: its mode, its pages, and posting to them. */
#pragma once

#include "hal/fbdev/flipper.h"
#include "hal/fbdev/mode.h"

/* The owner sets `host`, `fd`, and the display's name and device; the rest is the panel's own. */
struct panel {
	struct lamina_hal_display display;
	const struct lamina_hal_host *host;
	int fd;
	struct fb_saved saved;
	struct fb_mode mode;
	bool has_saved, is_connected, is_blank;
	uint8_t *mapping;
	size_t mapping_size;
	struct flipper *flipper;
	bool pan_waits, vsync_waits;
	int swap_interval;
};

/* Sets the mode and connects the display. On failure undoes that, and writes the cause into `error`. */
bool panel_start(struct panel *panel, char *error, size_t error_size);
/* Disconnects it and restores the mode. Does nothing if it is not started. */
void panel_stop(struct panel *panel);
/* Only restores the mode. Async-signal-safe. */
void panel_restore(struct panel *panel);
