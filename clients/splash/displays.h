/* The displays of a module that the splash drives itself, for one frame. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/hal.h"

/* Opens the module, by id or path, and waits for a display. `device` may be NULL. The module is never
 * closed, for that would take the picture away. */
bool displays_open(const char *module, const char *device, struct fault *fault);
/* Waits until there is one. */
bool displays_await(struct fault *fault);
/* NULL past the last. Valid until the next post. */
struct lamina_hal_display *displays_at(int index);
/* Returns once the page is on screen. */
bool displays_post(struct lamina_hal_display *display, int page, struct fault *fault);
/* Whether, since the last call, a display has gone or has lost its picture. */
bool displays_need_redraw(void);
