#include "compositor/health/app_health.h"
#include "compositor/health/fingerprint.h"
#include "compositor/health/symptom.h"
#include "compositor/shell/shell.h"
#include "hal/base/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* For which an app that was out of order must work, before it is shown again. */
#define TRIAL_TIME (6 * SECOND)

enum sign { SILENT, UNDRAWN, FROZEN, FAILING, RECOVERING, SIGNS };

/* Of one run. */
struct app_health {
	struct app *app;
	struct symptom symptoms[SIGNS];
	char complaints[SIGNS][FAULT_SIZE]; /* or empty */
	int64_t pinged_at, silent_since, tried_at;
	uint32_t drawings;  /* of its clients, during the trial */
	bool has_changed;   /* its picture, since the last look */
	int64_t changed_at; /* when that was first seen */
	struct fingerprint prints[MAX_SCREENS];
	bool is_being_checked, has_passed;
	int failed_checks; /* in a row */
	int64_t failing_since;
};

static void complain(struct app_health *health, enum sign sign, const char *what)
{
	char *complaint = health->complaints[sign];
	int64_t limit = health->symptoms[sign].limit;
	bool is_new = !complaint[0];
	snprintf(complaint, FAULT_SIZE, "%s for %g s", what, (double)limit / SECOND);
	if (is_new || health->app->settings.restart != NO)
		app_fail(health->app, complaint, sign == FROZEN ? health->changed_at : time_now() - limit,
			sign == SILENT ? KEEPER_KILL : KEEPER_TERMINATE);
}

/* A connection that shows nothing may rightly sleep, as those do that mpv only tries. So may a program
 * without input, which is therefore asked only if it would be restarted. */
static bool must_answer(const struct view *view, const struct app *app)
{
	return view->client && view->is_shown && view->client->app == app &&
		(app->settings.restart != NO || client_takes_input(view->client));
}

/* Asks anew those that have answered. Returns when the oldest ping of the rest was sent, or INT64_MAX. */
static int64_t ping(const struct app *app)
{
	int64_t oldest = INT64_MAX, now = time_now();
	const struct view *view;
	for_each_view (view) {
		int64_t since = must_answer(view, app) ? apps_ping(view->client) : 0;
		oldest = since && since < now ? MIN(oldest, since) : oldest;
	}
	return oldest;
}

static void look_for_silence(void *data)
{
	struct app_health *health = data;
	int64_t since = ping(health->app);
	bool is_silent = since <= health->pinged_at;
	if (since != health->silent_since)
		health->symptoms[SILENT].looks = 0;
	health->silent_since = since;
	health->pinged_at = time_now();
	if (symptom_count(&health->symptoms[SILENT], is_silent))
		complain(health, SILENT, "has not answered");
	else
		health->complaints[SILENT][0] = '\0';
}

static void look_for_drawing(void *data)
{
	struct app_health *health = data;
	if (symptom_count(&health->symptoms[UNDRAWN], true))
		complain(health, UNDRAWN, "has drawn nothing");
}

/* An app that nobody can see need not draw. */
static void look_for_frost(void *data)
{
	struct app_health *health = data;
	bool is_seen = false;
	for_each_screen (screen)
		is_seen |= health->prints[screen->slot].is_seen;
	bool is_frozen = is_seen && !health->has_changed;
	if (health->has_changed) {
		health->has_changed = false;
		memset(health->prints, 0, sizeof health->prints);
		picture_changed();
	}
	if (symptom_count(&health->symptoms[FROZEN], is_frozen))
		complain(health, FROZEN, "has not changed its picture");
}

static void on_screen_updated(struct wl_listener *listener, void *data)
{
	const struct screen *screen = data;
	for (struct app *app = NULL; (app = apps_next(app));) {
		struct app_health *health = app->health;
		if (!health || !health->symptoms[FROZEN].limit || health->has_changed)
			continue;
		if (!fingerprint_renew(&health->prints[screen->slot], app, screen))
			continue;
		health->has_changed = true;
		health->changed_at = time_now();
		health->complaints[FROZEN][0] = '\0';
	}
}

static void begin_check(void *data)
{
	struct app_health *health = data;
	symptom_watch(&health->symptoms[FAILING], health->symptoms[FAILING].limit);
	if (!health->is_being_checked)
		health->is_being_checked =
			keeper_order_check(&health->app->keeper, health->app->settings.check);
}

static void on_checked(struct wl_listener *listener, void *data)
{
	const struct app_verdict *verdict = data;
	struct app_health *health = verdict->app->health;
	if (health)
		health->is_being_checked = false;
	if (!health || !verdict->app->settings.check)
		return;
	char *complaint = health->complaints[FAILING];
	health->has_passed = !verdict->text[0];
	health->failed_checks = health->has_passed ? 0 : MIN(health->failed_checks, LOOKS_TO_LIMIT) + 1;
	if (health->has_passed) {
		complaint[0] = '\0';
		return;
	}
	snprintf(complaint, FAULT_SIZE, "fails its check, which %s", verdict->text);
	if (health->failed_checks == 1) {
		health->failing_since = time_now() - CHECK_PERIOD;
		log_warning("%s %s", verdict->app->name, complaint);
	} else if (health->failed_checks == LOOKS_TO_LIMIT ||
		(health->failed_checks > LOOKS_TO_LIMIT && verdict->app->settings.restart != NO)) {
		app_fail(verdict->app, complaint, health->failing_since, KEEPER_TERMINATE);
	}
}

/* Its pixels are not painted meanwhile, so any drawing stands for a change of them. */
static void look_for_recovery(void *data)
{
	struct app_health *health = data;
	struct app *app = health->app;
	struct symptom *trial = &health->symptoms[RECOVERING];
	bool shows = false;
	uint32_t drawings = 0;
	const struct view *view;
	for_each_view (view) {
		if (view_has_appeared(view) && view->client->app == app) {
			shows = true;
			drawings += view->client->drawings;
		}
	}
	bool works = shows && !(app->has_filled & ~app->presence.offers) && ping(app) > health->tried_at &&
		(health->has_passed || !app->settings.check);
	health->tried_at = time_now();
	if (!symptom_count(trial, works))
		health->drawings = drawings;
	else if (!app->settings.frozen_after || drawings != health->drawings)
		app_recover(app);
}

static struct app_health *create(struct app *app)
{
	static void (*const looks[SIGNS])(void *data) = { look_for_silence, look_for_drawing, look_for_frost,
		begin_check, look_for_recovery };
	struct app_health *health = calloc(1, sizeof *health);
	if (!health) {
		log_error("out of memory, so the health of %s is not watched", app->name);
		return NULL;
	}
	health->app = app;
	for (int sign = 0; sign < SIGNS; sign++)
		health->symptoms[sign].timer = (struct lamina_hal_timer){ looks[sign], health };
	return health;
}

static void follow_app(struct app *app)
{
	const struct app_settings *settings = &app->settings;
	bool is_watched =
		app->state == APP_RUNNING && !app->is_paused && (app_section(app) || settings->restart != NO);
	if (is_watched && !app->health)
		app->health = create(app);
	if (!app->health)
		return;
	int64_t starting = app->has_drawn ? 0 : settings->start_timeout;
	const int64_t limits[SIGNS] = { settings->ping_timeout, starting, settings->frozen_after,
		settings->check && !starting ? LOOKS_TO_LIMIT * CHECK_PERIOD : 0,
		app->is_out_of_order && settings->out_of_order ? TRIAL_TIME : 0 };
	for (int sign = 0; sign < SIGNS; sign++) {
		int64_t limit = is_watched ? limits[sign] : 0;
		if (limit != app->health->symptoms[sign].limit)
			app->health->complaints[sign][0] = '\0';
		symptom_watch(&app->health->symptoms[sign], limit);
	}
	if (!is_watched) {
		free(app->health);
		app->health = NULL;
	}
}

static void on_app_changed(struct wl_listener *listener, void *app)
{
	follow_app(app);
}

static void on_settled(struct wl_listener *listener, void *data)
{
	const struct owner *owner;
	wl_list_for_each (owner, &owners, link) {
		struct app *app = owner->app;
		if (app && !app->has_drawn && (owner->census.windows_on || owner->census.bars_on)) {
			app->has_drawn = true;
			follow_app(app);
		}
	}
}

static struct subscription subscriptions[] = {
	{ &app_changed, { .notify = on_app_changed } },
	{ &app_checked, { .notify = on_checked } },
	{ &shell_settled, { .notify = on_settled } },
	{ &screen_updated, { .notify = on_screen_updated } },
};

void app_health_init(void)
{
	subscriptions_begin(subscriptions, LENGTH(subscriptions));
}

void app_health_finish(void)
{
	subscriptions_end(subscriptions, LENGTH(subscriptions));
}

const char *app_health_complaint(const struct app *app)
{
	for (int sign = 0; app->health && sign < SIGNS; sign++)
		if (app->health->complaints[sign][0])
			return app->health->complaints[sign];
	return NULL;
}
