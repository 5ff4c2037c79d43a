/* The queue between the listeners and the app's handler, and the descriptor that stands for it. */
#include "clients/liblamina/connection.h"
#include "clients/liblamina/input.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

/* An app that sets a handler and never dispatches must not grow without end. */
enum { MAX_EVENTS = 16384 };

struct queued {
	struct wl_list link;
	struct lamina_event event;
	char text[];
};

bool events_init(struct lamina *display)
{
	struct events *events = &display->events;
	wl_list_init(&events->queue);
	events->poll_fd = epoll_create1(EPOLL_CLOEXEC);
	events->queued_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	events->repeat_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	int fds[] = { wl_display_get_fd(display->wayland), events->queued_fd, events->repeat_fd };
	for (size_t i = 0; i < LENGTH(fds); i++)
		if (events->poll_fd < 0 || fds[i] < 0 ||
			epoll_ctl(events->poll_fd, EPOLL_CTL_ADD, fds[i], &(struct epoll_event){ EPOLLIN }))
			return fail_false(errno, "cannot make the event descriptor: %s", strerror(errno));
	return true;
}

/* The caller frees it. */
static struct queued *take(struct events *events, struct wl_list *link)
{
	eventfd_t ignored;
	wl_list_remove(link);
	if (--events->count == 0)
		eventfd_read(events->queued_fd, &ignored);
	return container_of(link, struct queued, link);
}

void events_forget(struct lamina *display, const void *object)
{
	struct queued *queued, *next;
	wl_list_for_each_safe (queued, next, &display->events.queue, link) {
		struct lamina_event *event = &queued->event;
		/* A producer needs its frames back even when their layer is gone. */
		if (object && event->layer == object && event->memory)
			event->layer = NULL;
		else if (!object || event->layer == object || event->memory == object)
			free(take(&display->events, &queued->link));
	}
}

void events_finish(struct lamina *display)
{
	events_forget(display, NULL);
	int fds[] = { display->events.poll_fd, display->events.queued_fd, display->events.repeat_fd };
	for (size_t i = 0; i < LENGTH(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
}

void events_push(struct lamina *display, struct lamina_event event)
{
	struct events *events = &display->events;
	const char *text = event.text ? event.text : "";
	size_t size = strlen(text) + 1;
	struct queued *queued = events->handler ? malloc(sizeof *queued + size) : NULL;
	if (!queued)
		return;
	queued->event = event;
	queued->event.text = memcpy(queued->text, text, size);
	queued->event.time = event.time ? event.time : time_now();
	wl_list_insert(events->queue.prev, &queued->link);
	if (events->count++ == 0)
		eventfd_write(events->queued_fd, 1);
	if (events->count > MAX_EVENTS)
		free(take(events, events->queue.next));
}

int64_t events_time(uint32_t stamp)
{
	int64_t now = time_now() / MILLISECOND;
	return (now - (int32_t)((uint32_t)now - stamp)) * MILLISECOND;
}

int lamina_set_handler(struct lamina *display, lamina_handler *handler, void *data)
{
	if (!connection_check(display))
		return -1;
	display->events.handler = handler;
	display->events.data = data;
	if (!handler)
		events_forget(display, NULL);
	return !handler || !display->seat_name || input_require(display) ? 0 : -1;
}

int lamina_dispatch(struct lamina *display, int timeout)
{
	if (!connection_check(display))
		return -1;
	struct events *events = &display->events;
	if (events->dispatching)
		return fail(EDEADLK, "lamina_dispatch was called from the event handler");
	poll(&(struct pollfd){ events->poll_fd, POLLIN }, 1, timeout);
	if (!connection_exchange(display, false))
		return -1;
	uint64_t expirations;
	if (read(events->repeat_fd, &expirations, sizeof expirations) > 0)
		input_repeat_key(display->input);

	/* What the handler's own calls bring in waits, so that the app's loop gets its turn. */
	int handled = 0;
	events->dispatching = true;
	for (int due = events->count; handled < due && events->count > 0; handled++) {
		/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): wl_list_remove moved the head on */
		struct queued *queued = take(events, events->queue.next);
		events->handler(&queued->event, events->data);
		free(queued);
	}
	events->dispatching = false;
	return handled;
}

int lamina_get_fd(struct lamina *display)
{
	return display ? display->events.poll_fd : fail_for_null(HANDLE_CONNECTION, -1);
}
