/* The one event loop, with timers as exact as the frame clock needs. These are also the HAL host's
 * watches and timers, and behave as hal/hal.h says. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

#include <wayland-server-core.h>

void loop_init(struct wl_display *display);
/* Makes the loop end, with this exit status unless one has been given before. */
void loop_quit(int status);
bool loop_is_quitting(void);
int loop_status(void);

struct lamina_hal_watch *watch_create(int fd, void (*ready)(void *data), void *data);
void watch_destroy(struct lamina_hal_watch *watch);

struct lamina_hal_timer *timer_make(void (*expired)(void *data), void *data);
void timer_set(struct lamina_hal_timer *timer, int64_t when);
void timer_destroy(struct lamina_hal_timer *timer);
