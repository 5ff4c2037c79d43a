/* Threads that help with a frame. They start when first needed, and sleep between frames. */
#pragma once

enum { MAX_WORKERS = 4 };

/* How many can usefully run at once, the caller included. */
int workers_available(void);
/* Runs `job` with the numbers from 0 up to at most `count`, 0 on this thread, and waits for all. Fewer
 * run if threads cannot be had, so jobs must share out their work as they go. */
void workers_run(int count, void (*job)(void *data, int worker), void *data);
