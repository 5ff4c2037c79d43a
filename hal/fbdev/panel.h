/* An open framebuffer as a display: its mode and its pages. What may block, its worker does. */
#pragma once

#include "hal/fbdev/flip.h"
#include "hal/fbdev/grey.h"

/* The owner sets `host`, `fd`, and the display's name, device and traits; the rest is the panel's own. */
struct panel {
	struct lamina_hal_display display;
	const struct lamina_hal_host *host;
	int fd;
	struct worker *worker; /* NULL unless it is started */
	/* Why it has to be stopped, or 0: ENODEV, EBUSY, or ESTALE if its mode has been changed. */
	int loss;

	struct fb_saved saved;
	struct fb_mode mode;
	bool has_saved, is_connected, may_flip, can_blank;
	uint8_t *mapping, *memory;
	size_t mapping_size, visible; /* where in the memory the screen begins */
	struct grey *grey;            /* or NULL */
	enum pan_kind pan;
	bool vsync_waits;
	int swap_interval;

	/* What is to be done next, and what the worker is doing. */
	struct errand {
		bool posts, blanks, checks, is_synchronised;
		int page;
		int32_t top, bottom;
		int pan_error, loss;
		int64_t time;
	} next, current;
	bool is_blank; /* the worker's */
};

/* Sets the mode. The display is connected once the driver has been measured. On failure it undoes all, and
 * returns the fault and its cure; else NULL. */
const char *panel_start(struct panel *panel);
/* Disconnects it and restores the mode. Does nothing if it is not started. */
void panel_stop(struct panel *panel);
/* Only restores the mode. Async-signal-safe. */
void panel_restore(struct panel *panel);
