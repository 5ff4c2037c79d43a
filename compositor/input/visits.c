#include "compositor/input/visits.h"
#include "compositor/display/blanking.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/snapshot.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "protocol/seat/key_devices.h"
#include "protocol/seat/selection.h"

/* With `restart = no`, what the command has left behind may be all that there is of it. */
static bool reset(struct app *app)
{
	bool returns = app->settings.on_demand != YES || app_is_emergency(app);
	bool ends = (returns ? app->state == APP_RUNNING : app_is_up(app)) ||
		(app->state == APP_OVER && app->keeper.pid);
	if (ends)
		(returns ? app_restart : app_stop)(app);
	snapshots_wipe(app);
	return ends && returns;
}

/* Caps Lock, or a Ctrl left down on the screen, would be a trace too; unless another app is using them. */
static void reset_keyboards(void)
{
	key_devices_reset_locks();
	host_set_leds(key_devices_leds());
	for (struct app *app = NULL; (app = apps_next(app));)
		if (app_is_keyboard(app))
			reset(app);
}

/* Whoever watches a film is still there, but one that loops must not keep a visitor's traces for ever. */
static int64_t end_of_visit(const struct app *app)
{
	int64_t watched_until = app->plays_film ? INT64_MAX : app->film_ended;
	return CLAMP(watched_until, app->last_input, app->last_input + app->settings.reset_waits) +
		app->settings.reset_after;
}

static bool clear_traces(struct app *app, bool with_keyboards)
{
	app->last_input = 0;
	selections_clear();
	bool returns = reset(app);
	if (with_keyboards)
		reset_keyboards();
	return returns;
}

bool visits_end(struct app *app)
{
	log_info("%s is reset on request", app->name);
	return clear_traces(app, true);
}

static void end_visit(struct app *app)
{
	log_info("%s is reset: nobody has used it for %g s", app->name,
		(double)(end_of_visit(app) - app->last_input) / SECOND);
	clear_traces(app, !focus_view() || focus_view()->slot->owner->app == app);
}

static void on_timer(void *data)
{
	if (!loop_is_quitting())
		visits_review();
}

static struct lamina_hal_timer timer = { on_timer };

/* Input only notes the time, and the timer looks at that when it expires. */
void visits_review(void)
{
	int64_t next = INT64_MAX;
	for (struct app *app = NULL; (app = apps_next(app));) {
		int64_t end = end_of_visit(app);
		if (!app->last_input || !app->settings.reset_after)
			app->last_input = 0;
		else if (time_now() >= end)
			end_visit(app);
		else
			next = MIN(next, end);
	}
	timer_set(&timer, next == INT64_MAX ? 0 : next);
}

static bool is_of_app(const struct surface *surface, const void *app)
{
	return surface->client->app == app;
}

void visits_follow_films(void)
{
	for (struct app *app = NULL; (app = apps_next(app));) {
		bool plays_film = app->last_input && blanking_is_inhibited(is_of_app, app);
		if (plays_film == app->plays_film)
			continue;
		app->plays_film = plays_film;
		app->film_ended = time_now();
		timer_set(&timer, time_now());
	}
}

void visits_note(struct app *app, bool is_motion)
{
	if (!app || !app->settings.reset_after || (is_motion && !app->last_input))
		return;
	bool begins = !app->last_input;
	app->last_input = time_now();
	if (begins)
		visits_review();
}
