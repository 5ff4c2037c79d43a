/* What an app prints reaches the log through its keeper: in printable lines under its name, and at a limited
 * rate. So it can neither pass for the server nor crowd that out. */
#pragma once

#include "hal/base/log.h"

struct relay {
	const char *name;
	int fd; /* -1 once all who could write have gone */
	char line[LOG_LINE_SIZE];
	size_t length;
	int64_t minute_began;
	int lines; /* in that minute */
};

/* In the app: puts the pipe in the place of whichever of its outputs is the log. */
void relay_divert(int pipe);

/* `name` must last. */
void relay_init(struct relay *relay, const char *name, int pipe);
/* Call when the pipe is readable. */
void relay_read(struct relay *relay);
/* Logs what the pipe holds now, and a line that lacks its end. It never blocks. */
void relay_drain(struct relay *relay);
/* For poll: the milliseconds of silence after which to drain it, or -1. */
int relay_patience(const struct relay *relay);
