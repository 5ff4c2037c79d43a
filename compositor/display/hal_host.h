/* The HAL's host: opens the display, input and seat modules, and is what they call. */
#pragma once

#include "hal/hal.h"

#include <wayland-server-core.h>

extern const struct lamina_hal_host devices_host;

/* Opens the back end, and input unless that is headless. A device that is not there yet gets a few
 * seconds to appear. Returns false with the cause logged. */
bool devices_open(struct wl_event_loop *loop);
void devices_close(void);
/* For the handler of a fatal signal. */
void devices_abandon(void);

void devices_switch_terminal(int number);
