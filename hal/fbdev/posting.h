/* The frames, power and checks of a panel that has been started. */
#pragma once

#include "hal/fbdev/panel.h"

extern const struct lamina_hal_display_ops posting_ops;

/* The mode with that page on screen. */
struct fb_var_screeninfo posting_showing(const struct panel *panel, int page);
/* Has the worker see whether it is still there, ours, and in its mode. If not, it sets `loss` and asks for a
 * review. */
void posting_check(struct panel *panel);
