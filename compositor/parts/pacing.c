/* fifo and commit-timing: a commit waits until the one before it has had a refresh, or for its time. Those
 * that follow wait behind it. */
#include "commit-timing-v1-server.h"
#include "compositor/display/layout.h"
#include "compositor/part.h"
#include "fifo-v1-server.h"
#include "protocol/surface/subsurface.h"

#include <stdlib.h>

struct conditions {
	bool sets_barrier, awaits_barrier, has_time;
	int64_t time;
};

struct commit {
	struct wl_list link;
	struct conditions conditions;
	struct surface_state state;
};

/* Lives as long as its surface. It is the data of the two resources, until then. */
struct pacer {
	struct commit_gate gate;
	struct surface *surface;
	struct wl_listener surface_destroyed;
	struct wl_resource *fifo, *timer;
	struct conditions pending;
	bool has_barrier;
	struct wl_list commits; /* the oldest first */
	struct wl_list link;    /* while it has any */
};

static struct wl_list busy = EMPTY_LIST(busy);
static struct lamina_hal_timer alarm_clock; /* only wakes the loop */

/* A barrier stands until its commit is in a frame, or has been passed over because nothing shows it. */
static void review_barrier(struct pacer *pacer)
{
	pacer->has_barrier &= !subsurface_is_synchronized(pacer->surface) &&
		(pacer->surface->has_cached || frames_are_awaited(pacer->surface));
}

/* When it may be applied: INT64_MAX while the barrier stands. */
static int64_t due_at(struct pacer *pacer, struct conditions conditions)
{
	review_barrier(pacer);
	if (conditions.awaits_barrier && pacer->has_barrier)
		return INT64_MAX;
	if (!conditions.has_time)
		return 0;
	struct screen *screen = screen_holding(&pacer->surface->layer);
	return screen ? screen_paints_for(screen_pacing(screen), conditions.time) : conditions.time;
}

static void drop(struct pacer *pacer, struct commit *commit)
{
	wl_list_remove(&commit->link);
	if (wl_list_empty(&pacer->commits))
		wl_list_remove(&pacer->link);
	surface_state_finish(&commit->state);
	free(commit);
	client_refund(pacer->surface->client, QUOTA_COMMITS, 1);
}

static void enqueue(struct pacer *pacer, struct conditions conditions)
{
	struct surface *surface = pacer->surface;
	if (!client_charge(surface->client, QUOTA_COMMITS, 1))
		return;
	struct commit *commit = malloc(sizeof *commit);
	if (!commit) {
		client_refund(surface->client, QUOTA_COMMITS, 1);
		client_no_memory(surface->client->connection);
		return;
	}
	commit->conditions = conditions;
	surface_state_init(&commit->state);
	if (wl_list_empty(&pacer->commits))
		wl_list_insert(&busy, &pacer->link);
	wl_list_insert(pacer->commits.prev, &commit->link);
	if (!surface_take_pending(surface, &commit->state))
		drop(pacer, commit);
}

static void on_committed(struct surface *surface)
{
	struct pacer *pacer = container_of(surface->gate, struct pacer, gate);
	struct conditions conditions = pacer->pending;
	pacer->pending = (struct conditions){ 0 };
	if (!wl_list_empty(&pacer->commits) || due_at(pacer, conditions) > time_now()) {
		enqueue(pacer, conditions);
		return;
	}
	pacer->has_barrier |= conditions.sets_barrier;
	surface_commit_now(surface);
}

/* Returns when the next is due. At INT64_MAX all are. */
static int64_t release_due(struct pacer *pacer, int64_t now)
{
	struct commit *commit, *next;
	wl_list_for_each_safe (commit, next, &pacer->commits, link) {
		int64_t due = due_at(pacer, commit->conditions);
		if (due > now)
			return due;
		pacer->has_barrier |= commit->conditions.sets_barrier;
		surface_commit_late(pacer->surface, &commit->state);
		drop(pacer, commit);
	}
	return INT64_MAX;
}

static void open_gate(struct surface *surface)
{
	release_due(container_of(surface->gate, struct pacer, gate), INT64_MAX);
}

static void update(void)
{
	int64_t first = INT64_MAX;
	struct pacer *pacer, *next;
	wl_list_for_each_safe (pacer, next, &busy, link) {
		int64_t due = release_due(pacer, time_now());
		first = MIN(first, due);
	}
	timer_set(&alarm_clock, first == INT64_MAX ? 0 : first);
}

static void on_surface_destroyed(struct wl_listener *listener, void *data)
{
	struct pacer *pacer = container_of(listener, struct pacer, surface_destroyed);
	struct commit *commit, *next;
	wl_list_for_each_safe (commit, next, &pacer->commits, link)
		drop(pacer, commit);
	if (pacer->fifo)
		wl_resource_set_user_data(pacer->fifo, NULL);
	if (pacer->timer)
		wl_resource_set_user_data(pacer->timer, NULL);
	wl_list_remove(&listener->link);
	free(pacer);
}

/* Returns NULL, and tells the client, when out of memory. */
static struct pacer *pacer_for(struct surface *surface)
{
	if (surface->gate)
		return container_of(surface->gate, struct pacer, gate);
	struct pacer *pacer = malloc(sizeof *pacer);
	if (!pacer) {
		client_no_memory(surface->client->connection);
		return NULL;
	}
	*pacer = (struct pacer){ { on_committed, open_gate }, surface, { .notify = on_surface_destroyed } };
	wl_list_init(&pacer->commits);
	wl_signal_add(&surface->destroyed, &pacer->surface_destroyed);
	surface->gate = &pacer->gate;
	return pacer;
}

static void on_handle_destroyed(struct wl_resource *resource)
{
	struct pacer *pacer = object_of(resource);
	if (pacer)
		*(pacer->fifo == resource ? &pacer->fifo : &pacer->timer) = NULL;
}

/* Returns NULL after it has posted `code`. */
static struct conditions *pending_of(struct wl_resource *resource, uint32_t code)
{
	struct pacer *pacer = object_of(resource);
	if (!pacer)
		resource_error(resource, code, "the surface is gone");
	return pacer ? &pacer->pending : NULL;
}

static void set_barrier(struct wl_client *client, struct wl_resource *resource)
{
	struct conditions *pending = pending_of(resource, WP_FIFO_V1_ERROR_SURFACE_DESTROYED);
	if (pending)
		pending->sets_barrier = true;
}

static void wait_barrier(struct wl_client *client, struct wl_resource *resource)
{
	struct conditions *pending = pending_of(resource, WP_FIFO_V1_ERROR_SURFACE_DESTROYED);
	if (pending)
		pending->awaits_barrier = true;
}

static void set_timestamp(struct wl_client *client, struct wl_resource *resource, uint32_t high, uint32_t low,
	uint32_t nanoseconds)
{
	struct conditions *pending = pending_of(resource, WP_COMMIT_TIMER_V1_ERROR_SURFACE_DESTROYED);
	if (!pending)
		return;
	if (nanoseconds >= SECOND)
		resource_error(resource, WP_COMMIT_TIMER_V1_ERROR_INVALID_TIMESTAMP,
			"%u nanoseconds are a second or more", nanoseconds);
	else if (pending->has_time)
		resource_error(
			resource, WP_COMMIT_TIMER_V1_ERROR_TIMESTAMP_EXISTS, "the commit already has a time");
	pending->has_time = true;
	/* 68 years after the boot is as good as never, and fits any time_t. */
	pending->time = (high || low > INT32_MAX ? INT32_MAX - 1 : low) * SECOND + nanoseconds;
}

static void get_fifo(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *surface)
{
	static const struct wp_fifo_v1_interface implementation = {
		.set_barrier = set_barrier, .wait_barrier = wait_barrier, .destroy = request_destroy
	};
	struct pacer *pacer = pacer_for(object_of(surface));
	if (pacer && pacer->fifo)
		resource_error(
			manager, WP_FIFO_MANAGER_V1_ERROR_ALREADY_EXISTS, "the surface already has a fifo");
	else if (pacer)
		pacer->fifo = resource_create(
			manager, &wp_fifo_v1_interface, id, &implementation, pacer, on_handle_destroyed);
}

static void get_timer(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *surface)
{
	static const struct wp_commit_timer_v1_interface implementation = { .set_timestamp = set_timestamp,
		.destroy = request_destroy };
	struct pacer *pacer = pacer_for(object_of(surface));
	if (pacer && pacer->timer)
		resource_error(manager, WP_COMMIT_TIMING_MANAGER_V1_ERROR_COMMIT_TIMER_EXISTS,
			"the surface already has a timer");
	else if (pacer)
		pacer->timer = resource_create(manager, &wp_commit_timer_v1_interface, id, &implementation,
			pacer, on_handle_destroyed);
}

static bool start(struct wl_display *display)
{
	static const struct wp_fifo_manager_v1_interface fifos = { .destroy = request_destroy,
		.get_fifo = get_fifo };
	static const struct wp_commit_timing_manager_v1_interface timers = { .destroy = request_destroy,
		.get_timer = get_timer };
	static const struct global globals[] = { { &wp_fifo_manager_v1_interface, 1,
							 .implementation = &fifos },
		{ &wp_commit_timing_manager_v1_interface, 1, .implementation = &timers } };
	return global_create(display, &globals[0]) && global_create(display, &globals[1]);
}

static void finish(void)
{
	timer_set(&alarm_clock, 0);
}

const struct part pacing_part = { .start = start, .update = update, .finish = finish };
