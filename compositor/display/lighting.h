/* Backlights, which many drivers do not switch with their display. */
#pragma once

#include "compositor/display/screen.h"
#include "hal/backlight.h"

/* That of the screen's monitor, which may be none. */
struct backlight lighting_find(const struct screen *screen);
/* While the screen is kept lit, it is at its brightest, and this holds only afterwards. Fails as
 * backlight_set_brightness. */
bool lighting_set_brightness(const struct screen *screen, const struct backlight *backlight, int percent);
/* Switches off those of dark screens, and on those of screens whose new frame has shown. It costs nothing
 * unless one of these has changed. */
void lighting_update(void);
/* Switches on all that it has switched off. Async-signal-safe. */
void lighting_restore(void);
