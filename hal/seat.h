/* A seat daemon: access to devices without root, and the virtual terminal. */
#pragma once

#include "hal/hal.h"

enum { HAL_KIND_SEAT = LAMINA_HAL_KIND_PRIVATE };

/* What the seat module's `open` returns. It fails where no daemon answers. News from the daemon can come
 * in the middle of any call, so it is only noted here, and a review is asked for. */
struct hal_seat {
	struct lamina_hal_device device;
	int (*open_device)(struct hal_seat *seat, const char *path); /* a descriptor or a negative errno */
	/* Returns false, and leaves `fd` open, if the seat did not open it. */
	bool (*close_device)(struct hal_seat *seat, int fd);
	void (*switch_terminal)(struct hal_seat *seat, int number);
	/* Call once the devices have been given up, after `must_yield`. */
	void (*yield)(struct hal_seat *seat);
	bool is_active, must_yield, is_gone;
};
