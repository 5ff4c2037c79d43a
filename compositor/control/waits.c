#include "compositor/control/waits.h"
#include "compositor/control/dump.h"
#include "compositor/control/stillness.h"
#include "compositor/shell/names.h"
#include "compositor/supervisor/apps.h"
#include "hal/base/text.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"

#include <stdlib.h>

/* Nothing tells when a client has read its socket. */
#define READER_POLL (10 * MILLISECOND)
/* An app that is always busy may never read a press. */
#define LONGEST_PRESS (2 * SECOND)
/* Of a processor. Enough for an X app that never rests to get to its events. */
#define CATCHING_UP_TIME (100 * MILLISECOND)

struct wait {
	struct wl_list link;
	struct wl_listener abandoned;
	struct control_request request; /* whose strings are the next two */
	char layer[sizeof((struct layer *)0)->name], title[256];
	struct screen *screen;
	int64_t since;
	struct stillness stillness;
	bool has_pinged, was_resting; /* these three are about an X app */
	int64_t cpu_time;
};

static struct wl_list waits = EMPTY_LIST(waits);
static struct wl_listener updated, app_listener;
static struct lamina_hal_timer timer;

static void forget(struct wl_listener *listener, void *data)
{
	struct wait *wait = container_of(listener, struct wait, abandoned);
	wl_list_remove(&wait->link);
	wl_list_remove(&listener->link);
	stillness_reset(&wait->stillness);
	free(wait);
}

static void capture(struct wl_resource *reply, struct screen *screen, bool upright)
{
	struct gralloc_buffer *picture = screen_capture(screen, upright);
	if (picture)
		reply_picture(reply, picture);
	else
		reply_fail(reply, "the server has no memory or descriptor left for a picture");
	gralloc_unref(picture);
}

static bool try_to_answer_for_app(const struct wait *wait)
{
	const struct app *app = app_named(wait->layer);
	bool stops = wait->request.verb == CONTROL_STOP_APP;
	if (app && app->is_stopped == stops && (stops ? app->keeper.pid : app->runs < wait->request.value))
		return false;
	if (app && (stops ? app->is_stopped : app->state == APP_RUNNING))
		reply_done(wait->request.reply);
	else
		reply_fail(wait->request.reply, "%s %s", wait->layer,
			app && app->is_stopped == stops ? app->last_exit.how
							: "has been given another order meanwhile");
	return true;
}

static bool try_to_answer_from_frame(const struct wait *wait, struct screen *fresh)
{
	struct wl_resource *reply = wait->request.reply;
	if (!wait->screen->window)
		reply_fail(reply, "the display %s has gone", wait->screen->name);
	else if (fresh != wait->screen)
		return false;
	else if (wait->request.verb == CONTROL_CAPTURE)
		capture(reply, fresh, !wait->request.value);
	else
		dump_state(reply);
	return true;
}

/* An X server reads at once, for an app that may be far behind. A ping that follows the events tells. */
static bool has_read(struct wait *wait, const struct client *client)
{
	struct x11 *x11 = x11_of(client);
	if (!wait->has_pinged && client_has_unread_events(client))
		return false;
	if (x11 && !wait->has_pinged && !x11->ping_sent) {
		wait->has_pinged = true;
		x11_ping(x11);
	}
	return !x11 || !x11->ping_sent;
}

static struct load load_of(const struct client *client)
{
	struct load load = { 0 };
	process_add_load(x11_of(client) ? client->app->keeper.pid : client->pid, &load);
	return load;
}

/* One that sleeps is not kept from reading: it looks for input at times of its own. */
static bool is_kept_from_reading(struct wait *wait, const struct surface *surface)
{
	return surface && !has_read(wait, surface->client) && load_of(surface->client).wanting;
}

/* Old X apps take no ping. One look may miss work that passes from one process to another. */
static bool has_x_app_caught_up(struct wait *wait, const struct surface *focus)
{
	if (!focus || !x11_of(focus->client))
		return true;
	if (!has_read(wait, focus->client))
		return false;
	struct load load = load_of(focus->client);
	bool has_rested = wait->was_resting && !load.wanting;
	wait->was_resting = !load.wanting;
	wait->cpu_time = wait->cpu_time ? wait->cpu_time : load.cpu_time;
	return has_rested || load.cpu_time - wait->cpu_time > CATCHING_UP_TIME;
}

static bool has_come_about(struct wait *wait, struct screen *fresh)
{
	const struct control_request *request = &wait->request;
	switch (request->verb) {
	case CONTROL_WAIT_STILL:
		return stillness_review(&wait->stillness, fresh);
	case CONTROL_WAIT_READER:
		return !keyboard_focus() || client_backlog(keyboard_focus()->client) == BACKLOG_NONE;
	case CONTROL_WAIT_PRESS:
		return time_now() > wait->since + LONGEST_PRESS ||
			!is_kept_from_reading(wait, seat_last_pressed());
	case CONTROL_WAIT_X11:
		return has_x_app_caught_up(wait, keyboard_focus());
	case CONTROL_WAIT_GONE:
		return fresh && !names_exist(request->layer, request->title);
	default:
		return fresh && names_show(fresh, request->layer, request->title);
	}
}

/* `fresh` is the screen that has just been brought up to date, or NULL. */
static bool try_to_answer(struct wait *wait, struct screen *fresh)
{
	enum control_verb verb = wait->request.verb;
	if (verb >= CONTROL_START_APP)
		return try_to_answer_for_app(wait);
	if (verb == CONTROL_CAPTURE || verb == CONTROL_DUMP)
		return try_to_answer_from_frame(wait, fresh);
	if (!has_come_about(wait, fresh))
		return false;
	reply_done(wait->request.reply);
	return true;
}

static bool is_polled(enum control_verb verb)
{
	return verb == CONTROL_WAIT_READER || verb == CONTROL_WAIT_PRESS || verb == CONTROL_WAIT_X11;
}

static void review(struct wl_listener *listener, void *fresh)
{
	int64_t wake = INT64_MAX;
	struct wait *wait, *next;
	wl_list_for_each_safe (wait, next, &waits, link) {
		enum control_verb verb = wait->request.verb;
		if (try_to_answer(wait, fresh))
			forget(&wait->abandoned, NULL);
		else if (verb == CONTROL_WAIT_STILL)
			wake = MIN(wake, wait->stillness.next_look);
		else if (is_polled(verb))
			wake = MIN(wake, time_now() + READER_POLL);
	}
	timer_set(&timer, wake == INT64_MAX ? 0 : wake);
}

static void on_timer(void *data)
{
	review(NULL, NULL);
}

static void on_app_changed(struct wl_listener *listener, void *app)
{
	review(NULL, NULL);
}

void wait_begin(const struct control_request *request, struct screen *screen)
{
	struct wait *wait = malloc(sizeof *wait);
	if (!wait) {
		reply_fail(request->reply, "the server has no memory left");
		return;
	}
	*wait = (struct wait){ .abandoned.notify = forget,
		.request = { request->verb, request->reply, .layer = request->layer ? wait->layer : NULL,
			.title = request->title ? wait->title : NULL, .value = request->value },
		.screen = screen,
		.since = time_now(),
		.stillness = {
			screen, request->value * MILLISECOND, .asker = client_of(request->reply)->pid } };
	text_copy_printable(wait->layer, sizeof wait->layer, request->layer ? request->layer : "");
	text_copy_printable(wait->title, sizeof wait->title, request->title ? request->title : "");
	if (request->masks)
		wait->stillness.masks = *request->masks;
	wl_list_insert(waits.prev, &wait->link);
	wl_resource_add_destroy_listener(request->reply, &wait->abandoned);
	if (!is_polled(request->verb))
		picture_changed();
	review(NULL, NULL);
}

static void fail_for_layer(const struct wait *wait)
{
	const struct control_request *request = &wait->request;
	char names[NAMES_SIZE];
	reply_fail(request->reply, "it waited for %s%s%s%s%.80s%s to %s; %s",
		request->layer ? "'" : "a window", wait->layer, request->layer ? "'" : "",
		request->title ? " titled '" : "", wait->title, request->title ? "'" : "",
		request->verb == CONTROL_WAIT_GONE ? "go" : "show", names_list(names));
}

void wait_give_up(struct wl_resource *reply)
{
	struct wl_listener *listener = wl_resource_get_destroy_listener(reply, forget);
	if (!listener)
		return;
	const struct wait *wait = container_of(listener, struct wait, abandoned);
	const char *obstacle = wait->stillness.obstacle;
	if (wait->request.verb == CONTROL_WAIT_LAYER || wait->request.verb == CONTROL_WAIT_GONE)
		fail_for_layer(wait);
	else if (wait->request.verb == CONTROL_WAIT_STILL)
		reply_fail(reply, "it waited for the picture to be still for %u ms%s%s", wait->request.value,
			*obstacle ? "; " : "", obstacle);
	else if (wait->request.verb >= CONTROL_START_APP)
		reply_fail(reply, "it waited for the app %s", wait->layer);
	else
		reply_fail(reply, "it waited for %s",
			wait->request.verb <= CONTROL_CAPTURE ? "a frame" : "the app to read its input");
	forget(listener, NULL);
}

void waits_init(void)
{
	updated.notify = review;
	timer.expired = on_timer;
	app_listener.notify = on_app_changed;
	wl_signal_add(&screen_updated, &updated);
	wl_signal_add(&app_changed, &app_listener);
}

void waits_finish(void)
{
	wl_list_remove(&updated.link);
	wl_list_remove(&app_listener.link);
}
