/* [on key], [on hold], [on tap] and [on taps]. */
#pragma once

#include "compositor/input/interception.h"

/* Posts what the input completes, with that depth, and then takes it. */
void gestures_note(struct interception *input, int depth);
/* Call before the book is closed. */
void gestures_forget(void);
