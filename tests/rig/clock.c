#include "tests/rig/clock.h"

#include <dlfcn.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/timerfd.h>

#define EXPORT __attribute__((visibility("default")))

enum { MAX_FD = 1024 };

static int64_t now = 1000 * SECOND, alarms[MAX_FD], wall_ahead;
static bool is_on_wall[MAX_FD];

/* Apps have the real time. */
__attribute__((constructor)) static void spare_children(void)
{
	unsetenv("LD_PRELOAD");
	const char *date = getenv("RIG_DATE");
	wall_ahead = date ? strtoll(date, NULL, 10) * SECOND - now : 0;
}

/* Keeps the machine's own input devices out. */
EXPORT void *udev_new(void);
EXPORT void *udev_new(void)
{
	return NULL;
}

EXPORT int clock_gettime(clockid_t clock, struct timespec *time)
{
	int64_t tick =
		__atomic_add_fetch(&now, 1, __ATOMIC_RELAXED) + (clock == CLOCK_REALTIME ? wall_ahead : 0);
	*time = (struct timespec){ (time_t)(tick / SECOND), (long)(tick % SECOND) };
	return 0;
}

static int set_real_timer(int fd, bool rings)
{
	int (*real)(int, int, const struct itimerspec *, struct itimerspec *);
	*(void **)&real = dlsym(RTLD_NEXT, "timerfd_settime");
	int result = real(fd, TFD_TIMER_ABSTIME, &(struct itimerspec){ .it_value.tv_nsec = rings }, NULL);
	/* Then the server hears of it before the test's next step. */
	if (result == 0 && rings)
		poll(&(struct pollfd){ fd, POLLIN }, 1, 1000);
	return result;
}

/* What is less than a millisecond away, as each frame is, comes at once. */
static int ring_if_due(int fd)
{
	bool is_due = alarms[fd] && alarms[fd] < now + MILLISECOND;
	if (is_due) {
		now = MAX(now, alarms[fd]);
		alarms[fd] = 0;
	}
	return set_real_timer(fd, is_due);
}

EXPORT int timerfd_settime(int fd, int flags, const struct itimerspec *time, struct itimerspec *old)
{
	int64_t when = time->it_value.tv_sec * SECOND + time->it_value.tv_nsec;
	if (fd >= MAX_FD)
		abort();
	is_on_wall[fd] = flags & TFD_TIMER_CANCEL_ON_SET;
	alarms[fd] = !when                     ? 0
		: !(flags & TFD_TIMER_ABSTIME) ? now + when
					       : when - (is_on_wall[fd] ? wall_ahead : 0);
	return ring_if_due(fd);
}

EXPORT void clock_set_date(int64_t date)
{
	wall_ahead = date - now;
	for (int fd = 0; fd < MAX_FD; fd++)
		if (alarms[fd] && is_on_wall[fd])
			set_real_timer(fd, true);
}

EXPORT void clock_skip(int64_t time)
{
	now += time;
	for (int fd = 0; fd < MAX_FD; fd++)
		if (alarms[fd])
			ring_if_due(fd);
}
