#include "compositor/health/display_health.h"
#include "compositor/health/symptom.h"
#include "compositor/shell/shell.h"
#include "hal/base/log.h"

#include <stdio.h>
#include <string.h>

#define LONGEST_BARE (30 * SECOND)

/* These have the bits of outputs. */
static uint32_t filled, offered, missed, degraded;
static struct symptom bare[MAX_SCREENS];

/* A bar's place is its own choice. A window or a layer counts as one if it is a strip along a whole edge. */
static bool is_trimming(const struct view *view)
{
	struct box screen = layer_extent(&view->whole->home->root), box = view_box(view->whole);
	box = box_intersect(box_empty(box) ? view_box(view) : box, screen);
	bool is_bar = view->kind == VIEW_BAR;
	int32_t height = screen.y2 / (is_bar ? 2 : 4), width = screen.x2 / (is_bar ? 2 : 4);
	if (is_bar && view->wish.level == LEVEL_BACKGROUND)
		return true;
	if (box_empty(box))
		return false;
	return ((is_bar || box_width(box) == screen.x2) &&
		       (box.y2 <= height || box.y1 >= screen.y2 - height)) ||
		((is_bar || box_height(box) == screen.y2) &&
			(box.x2 <= width || box.x1 >= screen.x2 - width));
}

static uint32_t outputs_reached(const struct view *view)
{
	const struct screen *home = view->whole->home;
	if (!view_is_displayed(view))
		return 0;
	bool is_at_home = !box_empty(box_intersect(view_box(view), layer_extent(&home->root)));
	return (is_at_home ? home->output.bit : 0) | view->whole->echoed_on;
}

static void note_view(const struct view *view)
{
	struct presence unused = { 0 },
			*presence = view->client->app ? &view->client->app->presence : &unused;
	uint32_t home = view->whole->home->output.bit, all = home | view->whole->echoed_on;
	if (!(all & ~(view->client->app ? presence->fills : filled)))
		return;
	if (is_trimming(view)) {
		*(view->kind == VIEW_BAR ? &presence->bars : &presence->strips) |= home;
		return;
	}
	presence->offers |= all;
	presence->fills |= outputs_reached(view);
	filled |= presence->fills;
	offered |= all;
}

enum absence { NOT_MISSED, MAY_BE_DONE, MISSED };

/* Of a bare display. A wallpaper, or a splash that has ended, is blamed only for want of another. */
static enum absence absence_of(const struct app *app, uint32_t output)
{
	const struct presence *presence = &app->presence;
	const struct app_settings *settings = &app->settings;
	uint32_t homes = presence->homes ? presence->homes : rule_screen(settings, screens)->output.bit;
	if (!(homes & output) || app->is_stopped || app->is_removed ||
		(settings->on_demand == YES && !app_is_up(app)) || settings->is_keyboard == YES ||
		(!app_section(app) && settings->restart == NO))
		return NOT_MISSED;
	if (app->state == APP_OVER)
		return MAY_BE_DONE;
	return app->has_filled & output ? MISSED
		: presence->strips      ? NOT_MISSED
		: presence->bars        ? MAY_BE_DONE
					: MISSED;
}

static void on_settled(struct wl_listener *listener, void *data)
{
	uint32_t was_offered = offered;
	filled = offered = missed = 0;
	if (!apps_next(NULL))
		return;
	for (struct app *app = NULL; (app = apps_next(app));)
		app->presence = (struct presence){ app->presence.homes };
	const struct view *view;
	for_each_view (view)
		if (view_has_appeared(view) && !view->whole->is_keyboard)
			note_view(view);
	for (struct app *app = NULL; (app = apps_next(app));) {
		/* One that has moved to another display is not missed on the first. */
		uint32_t shown = app->notice ? app->presence.offers : app->presence.fills;
		if (shown & ~app->has_filled)
			app->has_filled = app->presence.homes = shown;
		for_each_screen (screen)
			if (!(filled & screen->output.bit) && absence_of(app, screen->output.bit))
				missed |= screen->output.bit;
	}
	/* An app that closes what was hidden has the whole time too. */
	for_each_screen (screen)
		if (was_offered & ~offered & screen->output.bit)
			symptom_watch(&bare[screen->slot], 0);
}

bool display_health_complaint(const struct screen *screen, char text[DISPLAY_COMPLAINT_SIZE])
{
	if (!(degraded & screen->output.bit))
		return false;
	enum absence worst = MAY_BE_DONE;
	for (const struct app *app = NULL; (app = apps_next(app));)
		worst = MAX(worst, absence_of(app, screen->output.bit));
	snprintf(text, DISPLAY_COMPLAINT_SIZE, "%s has been empty for over %d s, and waits for", screen->name,
		(int)(LONGEST_BARE / SECOND));
	const char *separator = " ";
	for (const struct app *app = NULL; (app = apps_next(app));) {
		if (absence_of(app, screen->output.bit) != worst)
			continue;
		snprintf(text + strlen(text), DISPLAY_COMPLAINT_SIZE - strlen(text), "%s%s", separator,
			app->name);
		separator = " or ";
	}
	return true;
}

/* What laminactl has hidden is no fault of its app's. */
static void look(void *data)
{
	const struct screen *screen = data;
	struct symptom *symptom = &bare[screen->slot];
	char text[DISPLAY_COMPLAINT_SIZE];
	if (loop_is_quitting() || !symptom_count(symptom, true))
		return;
	timer_set(&symptom->timer, 0);
	degraded |= screen->output.bit;
	if (display_health_complaint(screen, text))
		log_warning("%s", text);
	snprintf(text, sizeof text, "has shown nothing on %s for %d s", screen->name,
		(int)(LONGEST_BARE / SECOND));
	for (struct app *app = NULL; (app = apps_next(app));)
		if (app->state == APP_RUNNING && app->settings.restart != NO &&
			absence_of(app, screen->output.bit) &&
			app->has_filled & ~app->presence.offers & screen->output.bit)
			app_fail(app, text, time_now() - LONGEST_BARE, KEEPER_TERMINATE);
}

void display_health_update(void)
{
	for_each_screen (screen) {
		struct symptom *symptom = &bare[screen->slot];
		bool counts = missed & screen->output.bit && screen->source == screen &&
			screen_light(screen) == LIGHT_ON && !(screen->pauses & PAUSE_INACTIVE);
		degraded &= counts ? UINT32_MAX : ~screen->output.bit;
		symptom->timer.expired = look;
		symptom->timer.data = screen;
		/* Blanking mends nothing, so the count only rests meanwhile. */
		if (counts && (screen->pauses & PAUSE_IDLE || symptom_has_lasted(symptom)))
			timer_set(&symptom->timer, 0);
		else
			symptom_watch(symptom, counts ? LONGEST_BARE : 0);
	}
}

static struct wl_listener settled = { .notify = on_settled };

void display_health_init(void)
{
	wl_signal_add(&shell_settled, &settled);
}

void display_health_finish(void)
{
	wl_list_remove(&settled.link);
}
