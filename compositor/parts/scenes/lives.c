#include "compositor/parts/scenes/lives.h"
#include "compositor/health/app_health.h"
#include "compositor/shell/names.h"
#include "compositor/shell/shell.h"

#include <stdlib.h>

/* What comes so soon after an order, or after a start, is taken for its result. */
#define AT_ONCE (2 * SECOND)

/* What has been told of an app. */
struct life {
	struct wl_list link;
	const struct app *app;
	unsigned run;
	bool is_running, is_shown, is_failing;
	int depth;
	int64_t caused_at;
	bool is_next_run_caused;
};

static struct wl_list lives = EMPTY_LIST(lives);

/* NULL when out of memory; it is then tried again with the next change. */
static struct life *life_of(const struct app *app)
{
	struct life *life;
	wl_list_for_each (life, &lives, link)
		if (life->app == app)
			return life;
	if ((life = calloc(1, sizeof *life))) {
		life->app = app;
		wl_list_insert(lives.prev, &life->link);
	}
	return life;
}

static const char *title_of(const struct app *app)
{
	const struct view *view;
	struct label label;
	for_each_view (view)
		if (view_has_appeared(view) && view->client->app == app &&
			names_get_label(view->layer, 0, &label) && label.title)
			return label.title;
	return "";
}

static void post(const struct life *life, const char *state, const char *text)
{
	struct event event = event_of(EVENT_APP, life->app->name, state, text);
	event.depth = life->depth;
	events_post(event);
}

static void follow(struct life *life)
{
	const struct app *app = life->app;
	if (life->run != app->runs) {
		life->run = app->runs;
		life->depth = life->is_next_run_caused ? life->depth : 0;
		life->is_next_run_caused = false;
		life->is_running = true;
		life->is_shown = false;
		post(life, "started", "");
	}
	if (life->is_running && app->state >= APP_WAITING) {
		if (!app->is_stopped && !app->is_replaced &&
			time_now() > MAX(life->caused_at, app->started) + AT_ONCE)
			life->depth = 0;
		life->is_running = false;
		post(life, "ended", app->last_exit.how);
	}
	if (app->is_out_of_order && !life->is_failing)
		post(life, "failing", app->last_exit.how);
	life->is_failing = app->is_out_of_order;
}

static void on_app_changed(struct wl_listener *listener, void *data)
{
	const struct app *app = data;
	struct life *life = life_of(app);
	if (life && !app->is_errand)
		follow(life);
	if (life && app->is_removed && app->state == APP_OVER) {
		wl_list_remove(&life->link);
		free(life);
	}
}

static void on_app_faulted(struct wl_listener *listener, void *data)
{
	const struct app_verdict *verdict = data;
	events_post(event_of(EVENT_APP, verdict->app->name, "hung", verdict->text));
}

static void on_settled(struct wl_listener *listener, void *data)
{
	struct life *life;
	wl_list_for_each (life, &lives, link) {
		if (life->is_running && !life->is_shown && life->app->has_drawn) {
			life->is_shown = true;
			post(life, "shown", title_of(life->app));
		}
	}
}

void lives_list_state(event_visitor *visit, void *data)
{
	const struct life *life;
	wl_list_for_each (life, &lives, link) {
		const struct app *app = life->app;
		const char *const states[][2] = { { "started", life->is_running ? "" : NULL },
			{ "shown", life->is_running && life->is_shown ? title_of(app) : NULL },
			{ "hung", app_health_complaint(app) },
			{ "ended", life->run && !life->is_running ? app->last_exit.how : NULL },
			{ "failing", life->is_failing ? app->last_exit.how : NULL } };
		for (size_t i = 0; i < LENGTH(states); i++) {
			if (!states[i][1])
				continue;
			struct event event = event_of(EVENT_APP, app->name, states[i][0], states[i][1]);
			visit(&event, data);
		}
	}
}

void lives_note_cause(const struct app *app, int depth)
{
	struct life *life = life_of(app);
	if (life) {
		life->depth = depth;
		life->caused_at = time_now();
		life->is_next_run_caused = true;
	}
}

int lives_depth_of(const struct client *client)
{
	const struct life *life =
		client && client->app && client->app->is_errand ? life_of(client->app) : NULL;
	return life ? life->depth : 0;
}

int lives_recent_depth(void)
{
	int depth = 0;
	const struct life *life;
	wl_list_for_each (life, &lives, link)
		if (!life->app->is_errand && time_now() < life->caused_at + AT_ONCE)
			depth = MAX(depth, life->depth);
	return depth;
}

static struct subscription subscriptions[] = {
	{ &app_changed, { .notify = on_app_changed } },
	{ &app_faulted, { .notify = on_app_faulted } },
	{ &shell_settled, { .notify = on_settled } },
};

void lives_start(void)
{
	subscriptions_begin(subscriptions, LENGTH(subscriptions));
}

void lives_finish(void)
{
	subscriptions_end(subscriptions, LENGTH(subscriptions));
	struct life *life, *next;
	wl_list_for_each_safe (life, next, &lives, link)
		free(life);
	wl_list_init(&lives);
}
