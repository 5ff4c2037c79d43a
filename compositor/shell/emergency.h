/* While an app with `emergency = yes` is up, all displays are lit and show nothing else. That holds from its
 * start, and while it restarts, so it does not wait for the app to draw. */
#pragma once

#include <stdbool.h>

/* Call first for each layout. */
void emergency_update(void);
bool emergency_is_on(void);
