#include "compositor/loop.h"

#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

struct lamina_hal_watch {
	struct wl_event_source *source;
	void (*ready)(void *data);
	void *data;
};

struct lamina_hal_timer {
	struct lamina_hal_watch *watch;
	int fd;
	int64_t when;
	void (*expired)(void *data);
	void *data;
};

static struct wl_event_loop *loop;
static int exit_status;

void loop_init(struct wl_display *display)
{
	loop = wl_display_get_event_loop(display);
	exit_status = -1;
}

void loop_quit(int status)
{
	if (exit_status < 0)
		exit_status = status;
}

bool loop_is_quitting(void)
{
	return exit_status >= 0;
}

int loop_status(void)
{
	return exit_status;
}

static int on_ready(int fd, uint32_t mask, void *data)
{
	struct lamina_hal_watch *watch = data;
	watch->ready(watch->data);
	return 0;
}

struct lamina_hal_watch *watch_create(int fd, void (*ready)(void *data), void *data)
{
	struct lamina_hal_watch *watch = malloc(sizeof *watch);
	if (watch)
		*watch = (struct lamina_hal_watch){
			wl_event_loop_add_fd(loop, fd, WL_EVENT_READABLE, on_ready, watch), ready, data
		};
	if (watch && watch->source)
		return watch;
	free(watch);
	return NULL;
}

void watch_destroy(struct lamina_hal_watch *watch)
{
	if (watch)
		wl_event_source_remove(watch->source);
	free(watch);
}

static void on_expired(void *data)
{
	struct lamina_hal_timer *timer = data;
	uint64_t expirations;
	/* Nothing is there if the timer was set again after the loop saw it expire. */
	if (read(timer->fd, &expirations, sizeof expirations) > 0) {
		timer->when = 0;
		timer->expired(timer->data);
	}
}

struct lamina_hal_timer *timer_make(void (*expired)(void *data), void *data)
{
	struct lamina_hal_timer *timer = malloc(sizeof *timer);
	if (!timer)
		return NULL;
	*timer = (struct lamina_hal_timer){ .fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK),
		.expired = expired,
		.data = data };
	if (timer->fd >= 0 && (timer->watch = watch_create(timer->fd, on_expired, timer)))
		return timer;
	timer_destroy(timer);
	return NULL;
}

void timer_set(struct lamina_hal_timer *timer, int64_t when)
{
	if (when == timer->when)
		return;
	timer->when = when;
	struct itimerspec time = { .it_value = { (time_t)(when / SECOND), (long)(when % SECOND) } };
	timerfd_settime(timer->fd, TFD_TIMER_ABSTIME, &time, NULL);
}

void timer_destroy(struct lamina_hal_timer *timer)
{
	if (!timer)
		return;
	watch_destroy(timer->watch);
	if (timer->fd >= 0)
		close(timer->fd);
	free(timer);
}
