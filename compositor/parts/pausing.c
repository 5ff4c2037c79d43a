/* `pause-hidden`: an app of which no pixel can be seen gets no processor. A player goes on decoding though it
 * is told that it is suspended. */
#include "compositor/part.h"
#include "compositor/shell/view.h"
#include "protocol/changes.h"

static bool is_seen(const struct view *view)
{
	for_each_screen (screen)
		if (screen->window && !(screen->pauses & DARK_PAUSES) &&
			screen_shows(screen, view->layer, false))
			return true;
	return false;
}

/* One that has no picture must run to get one, and one that is out of order to show that it works. */
static bool is_hidden(const struct app *app)
{
	bool has_picture = false;
	const struct view *view;
	for_each_view (view) {
		if (!view_has_appeared(view) || view->client->app != app)
			continue;
		if (is_seen(view))
			return false;
		has_picture = true;
	}
	return has_picture && !app->notice;
}

static bool are_frames_up_to_date(void)
{
	for_each_screen (screen)
		if (screen->window && screen->dirty)
			return false;
	return !changes.picture;
}

static void update(void)
{
	for (struct app *app = NULL; (app = apps_next(app));) {
		bool is_wanted =
			app->settings.pauses_hidden == YES && app->state == APP_RUNNING && is_hidden(app);
		if (app->state == APP_RUNNING && is_wanted != app->is_paused &&
			(!is_wanted || are_frames_up_to_date()))
			app_pause(app, is_wanted);
	}
}

const struct part pausing_part = { .update = update };
