/* The seat: access to devices without root, and the virtual terminal. There are two: the module
 * over libseat, and the console of hal/console.h. */
#pragma once

#include "hal/hal.h"

enum { HAL_KIND_SEAT = LAMINA_HAL_KIND_PRIVATE };

/* What the seat module's `open` returns. It fails where no seat daemon answers. A seat that grants no
 * devices leaves `open_device` and `close_device` NULL. */
struct hal_seat {
	struct lamina_hal_device device;
	int (*open_device)(struct hal_seat *seat, const char *path); /* a descriptor or a negative errno */
	/* Returns false, and leaves `fd` open, if the seat did not open it. */
	bool (*close_device)(struct hal_seat *seat, int fd);
	void (*switch_terminal)(struct hal_seat *seat, int number);
	/* Set by the host after `open`. Called when the user switches away or back. */
	void (*on_active)(bool active);
};
