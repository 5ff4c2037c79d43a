/* The devices that are wanted, and the one loop that brings them back from wherever they have got to. */
#pragma once

#include "hal/hal.h"

/* Opens the back end, and input unless that is headless. A device that is not there yet gets a few
 * seconds to appear. Returns false with the cause logged. */
bool backend_open(void (*on_input)(const struct lamina_hal_input_event *event));
/* Also after a failure to open. */
void backend_close(void);
/* For the handler of a fatal signal. */
void backend_abandon(void);

/* Why there is no picture though there should be one, or NULL. */
const char *backend_obstacle(void);
/* The id of the input module in use, or "". */
const char *backend_input(void);
