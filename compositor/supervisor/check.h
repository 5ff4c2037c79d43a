/* An app's `check`, as its keeper runs it: so it has the app's confinement, user and variables. */
#pragma once

#include "hal/base/base.h"

#include <sys/types.h>

/* From one start to the next; and the longest that one may take. */
#define CHECK_PERIOD (10 * SECOND)

enum { CHECK_VERDICT_SIZE = 200 };

/* All zeros while none runs. */
struct check {
	pid_t pid;
	int errors; /* a file for its standard error */
	int64_t deadline;
	bool is_overdue;
};

/* `app` is the process of the app's command. Returns false, with `verdict` written, if it cannot. */
bool check_start(struct check *check, const char *line, pid_t app, char verdict[CHECK_VERDICT_SIZE]);
/* Call at the deadline. */
void check_give_up(struct check *check);
/* Call once it has been waited for. `verdict` becomes empty if it has passed, and else says why not. */
void check_finish(struct check *check, int wait_status, char verdict[CHECK_VERDICT_SIZE]);
