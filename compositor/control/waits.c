#include "compositor/control/waits.h"
#include "compositor/control/capture.h"
#include "compositor/control/dump.h"
#include "compositor/control/stillness.h"
#include "compositor/shell/names.h"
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
	char doubt[DOUBT_SIZE]; /* about an app that owes an answer, or empty */
};

static struct wl_list waits = EMPTY_LIST(waits);
static struct lamina_hal_timer timer;

static void forget(struct wl_listener *listener, void *data)
{
	struct wait *wait = container_of(listener, struct wait, abandoned);
	wl_list_remove(&wait->link);
	wl_list_remove(&listener->link);
	stillness_reset(&wait->stillness);
	free(wait);
}

static bool try_to_answer_for_app(const struct wait *wait)
{
	const struct app *app = app_named(wait->layer);
	struct wl_resource *reply = wait->request.reply;
	bool stops = wait->request.verb == CONTROL_WAIT_STOPPED;
	unsigned run = wait->request.value;
	if (!app || app->is_stopped != stops)
		reply_fail(reply, "%s has been given another order meanwhile", wait->layer);
	else if (stops ? !app->keeper.pid : app->last_loaded >= run)
		reply_done(reply);
	else if (stops || app->runs < run || app->state == APP_RUNNING || app->state == APP_ENDING)
		return false;
	else
		reply_fail(reply, "%s %s%s; the log has more", wait->layer, app->last_exit.how,
			app->last_exit.status == 127           ? ", so its program or a library is missing"
				: app->last_exit.status == 126 ? ", so its program cannot be run"
							       : "");
	return true;
}

static struct inquiry inquiry_of(const struct wait *wait)
{
	return (struct inquiry){ wait->since, wait->stillness.asker };
}

static bool try_to_answer_from_frame(struct wait *wait, struct screen *fresh)
{
	struct wl_resource *reply = wait->request.reply;
	if (!wait->screen->window) {
		reply_fail(reply, "the display %s has gone", wait->screen->name);
		return true;
	}
	struct sight sight = { wait->screen, wait->request.region, &wait->stillness.masks };
	bool had_doubt = wait->doubt[0];
	wait->doubt[0] = '\0';
	if (wait->request.verb == CONTROL_CAPTURE_ALIVE &&
		witness_finds_silence(sight, inquiry_of(wait), wait->doubt))
		return false;
	if (had_doubt)
		screen_request_exact(wait->screen);
	if (had_doubt || fresh != wait->screen)
		return false;
	if (wait->request.verb == CONTROL_DUMP)
		dump_state(reply);
	else if (screen_can_capture(fresh, wait->since))
		capture_answer(&wait->request, sight);
	else
		return false;
	return true;
}

/* Only a frame tells what shows, so an answer that comes between two asks for one. */
static bool shows_alive(struct wait *wait, struct screen *fresh)
{
	if (!fresh && wait->doubt[0])
		picture_changed();
	const struct layer *layer =
		fresh ? names_show(fresh, wait->request.layer, wait->request.title) : NULL;
	if (fresh && fresh == wait->screen)
		wait->doubt[0] = '\0';
	if (!layer)
		return false;
	wait->screen = fresh;
	return !witness_is_silent(view_of(layer, NULL), inquiry_of(wait), wait->doubt);
}

/* An X server reads at once, for an app that may be far behind. A ping that follows the events tells. */
static bool has_read(struct wait *wait, struct client *client)
{
	struct x11 *x11 = x11_of(client);
	if (!wait->has_pinged && !outbox_is_read(client))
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
		return !keyboard_focus() || !keyboard_focus()->client->outbox.queue;
	case CONTROL_WAIT_PRESS:
		return time_now() > wait->since + LONGEST_PRESS ||
			!is_kept_from_reading(wait, seat_last_pressed());
	case CONTROL_WAIT_X11:
		return has_x_app_caught_up(wait, keyboard_focus());
	case CONTROL_WAIT_GONE:
		return fresh && !names_exist(request->layer, request->title);
	default:
		return shows_alive(wait, fresh);
	}
}

/* `fresh` is the screen that has just been brought up to date, or NULL. */
static bool try_to_answer(struct wait *wait, struct screen *fresh)
{
	enum control_verb verb = wait->request.verb;
	if (verb >= CONTROL_WAIT_STARTED)
		return try_to_answer_for_app(wait);
	if (verb <= CONTROL_CAPTURE_ALIVE)
		return try_to_answer_from_frame(wait, fresh);
	if (!has_come_about(wait, fresh))
		return false;
	if (verb == CONTROL_WAIT_STILL && stillness_finds_crash(&wait->stillness))
		reply_fail(wait->request.reply, "%s", wait->stillness.obstacle);
	else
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
		else if (is_polled(verb) || wait->doubt[0])
			wake = MIN(wake, time_now() + READER_POLL);
	}
	timer_set(&timer, wake == INT64_MAX ? 0 : wake);
}

static void on_timer(void *data)
{
	review(NULL, NULL);
}

/* Not in the middle of a client's requests. */
static void on_answer(struct wl_listener *listener, void *data)
{
	if (!wl_list_empty(&waits))
		timer_set(&timer, time_now());
}

static void on_news(struct wl_listener *listener, void *data)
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
			.title = request->title ? wait->title : NULL, .value = request->value,
			.region = request->region },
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
	if (request->verb == CONTROL_WAIT_GONE || !witness_finds_crash((struct sight){ 0 }, names))
		names_list(names);
	reply_fail(request->reply, "it waited for %s%s%s%s%.80s%s to %s; %s",
		request->layer ? "'" : "a window", wait->layer, request->layer ? "'" : "",
		request->title ? " titled '" : "", wait->title, request->title ? "'" : "",
		request->verb == CONTROL_WAIT_GONE ? "go" : "show", names);
}

void wait_give_up(struct wl_resource *reply)
{
	struct wl_listener *listener = wl_resource_get_destroy_listener(reply, forget);
	if (!listener)
		return;
	struct wait *wait = container_of(listener, struct wait, abandoned);
	if (wait->request.verb == CONTROL_WAIT_STILL)
		stillness_finds_crash(&wait->stillness);
	const char *obstacle = wait->stillness.obstacle;
	if (wait->doubt[0])
		reply_fail(reply, "%s", wait->doubt);
	else if (wait->request.verb == CONTROL_WAIT_LAYER || wait->request.verb == CONTROL_WAIT_GONE)
		fail_for_layer(wait);
	else if (wait->request.verb == CONTROL_WAIT_STILL)
		reply_fail(reply, "it waited for the picture to be still for %u ms%s%s", wait->request.value,
			*obstacle ? "; " : "", obstacle);
	else if (wait->request.verb >= CONTROL_WAIT_STARTED)
		reply_fail(reply, "it waited for the app %s", wait->layer);
	else
		reply_fail(reply, "it waited for %s",
			wait->request.verb <= CONTROL_CAPTURE_ALIVE ? "a frame"
								    : "the app to read its input");
	forget(listener, NULL);
}

static struct subscription subscriptions[] = {
	{ &screen_updated, { .notify = review } },
	{ &app_changed, { .notify = on_news } },
	{ &app_loaded, { .notify = on_news } },
	{ &client_answered, { .notify = on_answer } },
	{ &x11_answered, { .notify = on_answer } },
};

void waits_init(void)
{
	timer.expired = on_timer;
	subscriptions_begin(subscriptions, LENGTH(subscriptions));
}

void waits_finish(void)
{
	subscriptions_end(subscriptions, LENGTH(subscriptions));
}
