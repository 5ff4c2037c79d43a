/* Messages to the server from its helpers. A confined one has another number for itself than the server has
 * for it, so the kernel says who has sent each. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* The first end is the server's. Returns false with errno set. */
bool channel_open(int ends[2]);
/* As recv, and never blocks. `sender` is 0 if there was no message. */
ssize_t channel_receive(int channel, void *message, size_t size, pid_t *sender);
