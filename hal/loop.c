#include "hal/loop.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

struct lamina_hal_watch {
	int fd; /* a copy, so that the caller may close its own first */
	void (*ready)(void *data);
	void *data;
};

static struct {
	int epoll, clock;
	int64_t alarm; /* that `clock` is set for */
	struct list timers;
	struct epoll_event batch[16];
	bool took_shortcut;
	int exit_status;
} loop;

static void run_timers(void)
{
	/* They are gathered first, or one that sets itself for a past time would never let go. */
	struct list due;
	list_init(&due);
	int64_t now = time_now();
	struct lamina_hal_timer *timer, *next;
	list_for_each_safe (timer, next, &loop.timers, link) {
		if (timer->when <= now) {
			list_remove(&timer->link);
			list_append(&due, &timer->link);
		}
	}
	while (due.next != &due) {
		timer = container_of(due.next, struct lamina_hal_timer, link);
		timer_set(timer, 0);
		if (timer->expired)
			timer->expired(timer->data);
	}
}

static void on_alarm(void *data)
{
	loop.alarm = 0;
	run_timers();
}

bool loop_init(void)
{
	static struct lamina_hal_watch clock = { .ready = on_alarm };
	loop = (__typeof__(loop)){ .epoll = epoll_create1(EPOLL_CLOEXEC),
		.clock = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK),
		.exit_status = -1 };
	list_init(&loop.timers);
	/* By its edge, which saves reading it. */
	return loop.epoll >= 0 && loop.clock >= 0 &&
		epoll_ctl(loop.epoll, EPOLL_CTL_ADD, loop.clock,
			&(struct epoll_event){ EPOLLIN | EPOLLET, { .ptr = &clock } }) == 0;
}

void loop_finish(void)
{
	while (loop.timers.next != &loop.timers)
		timer_set(container_of(loop.timers.next, struct lamina_hal_timer, link), 0);
	close(loop.clock);
	close(loop.epoll);
}

static int64_t first_timer(void)
{
	int64_t first = 0;
	const struct lamina_hal_timer *timer;
	list_for_each (timer, &loop.timers, link)
		if (!first || timer->when < first)
			first = timer->when;
	return first;
}

static void set_alarm(int64_t when)
{
	if (when == loop.alarm)
		return;
	loop.alarm = when;
	struct itimerspec time = { .it_value = { (time_t)(when / SECOND), (long)(when % SECOND) } };
	timerfd_settime(loop.clock, TFD_TIMER_ABSTIME, &time, NULL);
}

void loop_dispatch(int timeout_milliseconds)
{
	/* Each flip sets a timer for a time that has passed, which needs no system call. Never twice in a
	 * row, so that descriptors have their turn. */
	int64_t first = first_timer();
	loop.took_shortcut = !loop.took_shortcut && first && first != loop.alarm && first <= time_now();
	if (loop.took_shortcut) {
		run_timers();
		return;
	}
	set_alarm(first);
	int count = epoll_wait(loop.epoll, loop.batch, LENGTH(loop.batch), timeout_milliseconds);
	for (int i = 0; i < count; i++) {
		const struct lamina_hal_watch *watch = loop.batch[i].data.ptr;
		if (watch)
			watch->ready(watch->data);
	}
}

void loop_quit(int status)
{
	if (loop.exit_status < 0)
		loop.exit_status = status;
}

bool loop_is_quitting(void)
{
	return loop.exit_status >= 0;
}

int loop_status(void)
{
	return loop.exit_status;
}

struct lamina_hal_watch *watch_create(int fd, void (*ready)(void *data), void *data)
{
	struct lamina_hal_watch *watch = malloc(sizeof *watch);
	if (!watch)
		return NULL;
	*watch = (struct lamina_hal_watch){ fcntl(fd, F_DUPFD_CLOEXEC, 0), ready, data };
	if (watch->fd >= 0 &&
		epoll_ctl(loop.epoll, EPOLL_CTL_ADD, watch->fd,
			&(struct epoll_event){ EPOLLIN, { .ptr = watch } }) == 0)
		return watch;
	watch_destroy(watch);
	return NULL;
}

void watch_destroy(struct lamina_hal_watch *watch)
{
	for (size_t i = 0; i < LENGTH(loop.batch); i++)
		if (loop.batch[i].data.ptr == watch)
			loop.batch[i].data.ptr = NULL;
	if (watch && watch->fd >= 0) {
		epoll_ctl(loop.epoll, EPOLL_CTL_DEL, watch->fd, NULL);
		close(watch->fd);
	}
	free(watch);
}

void timer_set(struct lamina_hal_timer *timer, int64_t when)
{
	if (timer->when)
		list_remove(&timer->link);
	timer->when = when < 0 ? 1 : when;
	if (when)
		list_append(&loop.timers, &timer->link);
}
