/* Chooses and opens the display, input and seat modules. */
#pragma once

#include "hal/hal.h"

/* Opens the back end, and input unless that is headless. A device that is not there yet gets a few
 * seconds to appear. Returns false with the cause logged. host_close undoes it. */
bool backend_open(void (*on_input)(const struct lamina_hal_input_event *event));
