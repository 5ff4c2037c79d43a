/* The kernel's console, where no seat daemon looks after it. */
#pragma once

#include "hal/seat.h"

/* Silences the text and the keyboard of the controlling terminal, or else of the one on screen, and
 * follows switches of the terminal. The seat's `close` and `abandon` give it back. There is only one.
 * Returns NULL, with the cause logged, where there is no console or no right to it. */
struct hal_seat *console_take(const struct lamina_hal_host *host);
