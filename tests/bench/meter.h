/* Measures what a run of frames costs another process. */
#pragma once

#include "hal/base/base.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WARM_UP_FRAMES = 10 };

struct meter {
	pid_t pid;
	clockid_t clock;
	int64_t span, cpu_start, wall_start;
	int frames;
};

/* A `pid` of 0 is this process. */
static inline struct meter meter_for(const char *pid, const char *seconds)
{
	struct meter meter = { .pid = (pid_t)strtol(pid, NULL, 10),
		.span = (int64_t)(strtod(seconds, NULL) * SECOND),
		.frames = -WARM_UP_FRAMES - 1 };
	if (clock_getcpuclockid(meter.pid, &meter.clock) != 0)
		errx(1, "there is no process %s", pid);
	return meter;
}

static inline int64_t meter_cpu(const struct meter *meter)
{
	struct timespec time;
	if (clock_gettime(meter->clock, &time) != 0)
		errx(1, "the compositor's process is gone");
	return time.tv_sec * SECOND + time.tv_nsec;
}

/* Call before each frame. Returns false, having printed the result, when the time is up. */
static inline bool meter_next(struct meter *meter)
{
	if (++meter->frames == 0) {
		meter->cpu_start = meter_cpu(meter);
		meter->wall_start = time_now();
	}
	int64_t wall = time_now() - meter->wall_start;
	if (meter->frames <= 0 || wall < meter->span)
		return true;
	printf("frames=%d cpu_ns=%lld wall_ns=%lld\n", meter->frames,
		(long long)(meter_cpu(meter) - meter->cpu_start), (long long)wall);
	return false;
}

/* Sleeps until the refresh after the one at `due`. */
static inline void meter_pace(int64_t *due)
{
	*due += SECOND / 60;
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
		&(struct timespec){ (time_t)(*due / SECOND), (long)(*due % SECOND) }, NULL);
}

/* Prints a figure of the process, such as "RssAnon", under `name`. */
static inline void meter_print_status(const struct meter *meter, const char *key, const char *name)
{
	char line[256];
	snprintf(line, sizeof line, "/proc/%d/status", (int)meter->pid);
	FILE *status = fopen(line, "re");
	while (status && fgets(line, sizeof line, status))
		if (strncmp(line, key, strlen(key)) == 0)
			printf("%s=%ld\n", name, strtol(line + strlen(key) + 1, NULL, 10));
	if (status)
		fclose(status);
}
