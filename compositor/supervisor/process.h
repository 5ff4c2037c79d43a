/* Starting and ending child processes. Each gets a session of its own, and no descriptor beyond the
 * three standard ones. */
#pragma once

#include "compositor/config/schema.h"

#include <sys/types.h>

struct launch {
	char *const *arguments;
	const char *user; /* or NULL */
	const struct pair *environment;
	bool trusted;
	bool output_to_error; /* standard output is taken */
};

/* Makes this process adopt orphans, so that none can slip away, and raises its limit of descriptors. */
void process_init(void);
/* Returns the child, or -1 with the cause logged. One that cannot run its program exits with 126 or 127. */
pid_t process_start(const struct launch *launch);
/* Signals every child, adopted ones too, and the group that each leads. Returns whether there is any. */
bool process_signal_all(int signal);
