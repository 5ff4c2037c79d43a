/* The least of a HAL host: enough to open a display module and post one frame. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/hal.h"

/* Opens the module, by id or path, and waits for a display. `device` may be NULL. The module is never
 * closed, for that would take the picture away. */
bool host_open(const char *module, const char *device, struct fault *fault);
/* NULL past the last. Valid until the next post. */
struct lamina_hal_display *host_display(int index);
/* Returns once the page is on screen. */
bool host_post(struct lamina_hal_display *display, int page, struct fault *fault);
/* Whether the last post failed because its display went away. */
bool host_lost_display(void);
/* Lets a server take over the devices that the module opened. Returns whether one is a DRM card. */
bool host_release_devices(void);
