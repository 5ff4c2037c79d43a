/* A thread for a device's calls that may block. It does one job at a time. */
#pragma once

#include "hal/hal.h"

struct worker;

/* NULL when out of memory, descriptors or threads. */
struct worker *worker_create(const struct lamina_hal_host *host);
/* Waits for a job that is under way, and does not report it. Tolerates NULL. */
void worker_destroy(struct worker *worker);

/* Calls `job` on the thread, where the host may not be used, and then `done` in the host's loop. That may
 * start another job, or destroy the worker. It must not be busy. */
void worker_start(struct worker *worker, void (*job)(void *data), void (*done)(void *data), void *data);
/* Whether a job's `done` has yet to be called. False for NULL. */
bool worker_is_busy(const struct worker *worker);
/* Blocks, and calls each `done`, until it is idle or one of those has destroyed it and left NULL. */
void worker_settle(struct worker *const *worker);
