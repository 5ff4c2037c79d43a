/* The one event loop of a process, with timers as exact as the frame clock needs. These are also the
 * watches and timers of modules, and behave as hal/hal.h says. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

/* Needs only `expired` and `data` to be set, and must be disarmed before it goes. */
struct lamina_hal_timer {
	void (*expired)(void *data); /* NULL only wakes the loop */
	void *data;
	int64_t when; /* 0 unless it is armed */
	struct list link;
};

/* Returns false, with errno set, when out of descriptors. Finish it even so. */
bool loop_init(void);
void loop_finish(void);
/* Handles one batch of events, and waits at most so long for it (-1: no limit). */
void loop_dispatch(int timeout_milliseconds);

/* Asks whoever runs the loop to end, with this exit status unless one has been given before. */
void loop_quit(int status);
bool loop_is_quitting(void);
int loop_status(void);

struct lamina_hal_watch *watch_create(int fd, void (*ready)(void *data), void *data);
void watch_destroy(struct lamina_hal_watch *watch);

void timer_set(struct lamina_hal_timer *timer, int64_t when);
