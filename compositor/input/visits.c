#include "compositor/input/visits.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/snapshot.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "protocol/seat/clipboard.h"
#include "protocol/seat/keyboard.h"

/* With `restart = no`, what the command has left behind may be all that there is of it. */
static void reset(struct app *app)
{
	if (app->state == APP_RUNNING || (app->state == APP_OVER && app->keeper.pid))
		app_restart(app);
	snapshots_wipe(app);
}

/* Caps Lock, or a Ctrl left down on the screen, would be a trace too; unless another app is using them. */
static void reset_keyboards(void)
{
	keyboard_reset_locks();
	host_set_leds(keyboard_leds());
	for (struct app *app = NULL; (app = apps_next(app));)
		if (app->settings.is_keyboard == YES)
			reset(app);
}

static void end_visit(struct app *app)
{
	log_info("%s is reset: nobody has used it for %g s", app->name,
		(double)app->settings.reset_after / SECOND);
	app->last_input = 0;
	clipboard_clear();
	if (!focus_view() || focus_view()->slot->owner->app == app)
		reset_keyboards();
	reset(app);
}

static void on_timer(void *data)
{
	if (!loop_is_quitting())
		visits_review();
}

/* Input only notes the time, and the timer looks at that when it expires. */
void visits_review(void)
{
	static struct lamina_hal_timer timer = { on_timer };
	int64_t next = INT64_MAX;
	for (struct app *app = NULL; (app = apps_next(app));) {
		int64_t end = app->last_input + app->settings.reset_after;
		if (!app->last_input || !app->settings.reset_after)
			app->last_input = 0;
		else if (time_now() >= end)
			end_visit(app);
		else
			next = MIN(next, end);
	}
	timer_set(&timer, next == INT64_MAX ? 0 : next);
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
