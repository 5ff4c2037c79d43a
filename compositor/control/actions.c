#include "compositor/control/actions.h"
#include "compositor/config/config.h"
#include "compositor/control/waits.h"
#include "compositor/display/blanking.h"
#include "compositor/display/lighting.h"
#include "compositor/display/management.h"
#include "compositor/input/visits.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/names.h"
#include "compositor/shell/shell.h"
#include "protocol/lamina/client_layer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct wl_signal deed_begins = EMPTY_SIGNAL(deed_begins), deed_ends = EMPTY_SIGNAL(deed_ends),
		 scene_asked = EMPTY_SIGNAL(scene_asked);

struct screen *actions_find_screen(const char *name, char fault[COMMAND_FAULT_SIZE])
{
	struct screen *screen = screen_named(name);
	if (screen && screen->window && screen->painter)
		return screen;
	command_fail(
		fault, "there is no display named '%s'; the first is %s", name ? name : "", screens->name);
	return NULL;
}

static bool act_screen(struct deed *deed, const struct action *action)
{
	enum screen_order order = (enum screen_order)action->numbers[0];
	struct screen *screen = actions_find_screen(action->display, deed->fault);
	if (screen && order == SCREEN_BLANK)
		blanking_blank("on request");
	else if (screen && action->display)
		screen_pause(screen, PAUSE_OFF, order == SCREEN_OFF);
	else if (screen)
		screens_pause(PAUSE_OFF, order == SCREEN_OFF);
	if (screen && order == SCREEN_ON)
		blanking_wake();
	return screen;
}

static bool act_rotate(struct deed *deed, const struct action *action)
{
	struct screen *screen = actions_find_screen(action->display, deed->fault);
	if (screen) {
		screen->forced.rotation = action->numbers[0];
		screens_configure();
	}
	return screen;
}

static bool act_resize(struct deed *deed, const struct action *action)
{
	struct screen *screen = actions_find_screen(action->display, deed->fault);
	int32_t width = action->numbers[0], height = action->numbers[1];
	return screen &&
		(management_set_mode(screen, (struct lamina_hal_mode){ width, height }) ||
			command_fail(
				deed->fault, "%s cannot have the size %dx%d", screen->name, width, height));
}

static bool act_brightness(struct deed *deed, const struct action *action)
{
	const struct screen *named = actions_find_screen(action->display, deed->fault);
	bool is_set = false;
	if (!named)
		return false;
	for_each_screen (screen) {
		struct backlight backlight = lighting_find(screen);
		if ((action->display && screen != named) || !backlight.name[0])
			continue;
		if (!(is_set = lighting_set_brightness(screen, &backlight, action->numbers[0])))
			return command_fail(deed->fault, "cannot set /sys/class/backlight/%s/brightness: %s",
				backlight.name, strerror(errno));
	}
	return is_set ||
		command_fail(deed->fault,
			"no backlight is known for %s; name one of /sys/class/backlight as 'backlight' under [display]",
			action->display ? named->name : "any display");
}

/* An app that is yet to draw will lie where it has been raised to. */
static bool raise_app(struct deed *deed, struct app *app)
{
	deed->app = app;
	deed->starts_app = app->settings.on_demand == YES && !app_is_up(app);
	if (deed->starts_app)
		app_restart(app);
	if (app_is_up(app) && (deed->starts_app || !app->has_drawn))
		return focus_await(app);
	return deed->starts_app || focus_raise(slot_is_of_app, app);
}

static bool close_all(slot_test *is_meant, const void *data)
{
	bool has_any = false;
	struct view *view;
	for_each_view (view) {
		if (!view->client || !view->is_shown || !is_meant(view->slot, data))
			continue;
		const struct x11 *x11 = x11_of(view->client);
		for (int i = 0; i < (x11 ? x11->window_count : 1); i++)
			shell_ask_to_close(view, x11 ? x11->windows[i].id : 0);
		has_any = true;
	}
	return has_any;
}

/* With `only_its_own`, what merely has the rule of an app's section is left out. */
static bool order_section(struct deed *deed, bool only_its_own)
{
	const char *name = deed->action->name;
	struct app *app = app_named(name);
	slot_test *is_meant = app && only_its_own ? slot_is_of_app : slot_is_of;
	const void *data = app && only_its_own ? (const void *)app : name;
	if (deed->action->verb == VERB_CLOSE)
		return close_all(is_meant, data);
	bool is_awaited = app && app->settings.on_demand == YES && !(app_is_up(app) && app->has_drawn);
	return app && (only_its_own || is_awaited) ? raise_app(deed, app) : focus_raise(slot_is_of, name);
}

static bool names_section(const struct action *action)
{
	return action->name && action->means_section && config_app_section(action->name);
}

/* A name is a window's app id or title; else a section; else the name of a layer or a bar. */
static bool order_view(struct deed *deed)
{
	const struct action *action = deed->action;
	if (names_section(action))
		return order_section(deed, true);
	uint32_t x_window = 0;
	struct view *view = action->name ? NULL : focus_view();
	for (enum name_kind kind = NAME_APP_ID; action->name && !view && kind <= NAME_OF_LAYER; kind++) {
		if (kind == NAME_OF_LAYER && order_section(deed, false))
			return true;
		view = names_find_view(action->name, kind, &x_window);
	}
	if (!view || !view->client)
		return false;
	if (action->verb == VERB_RAISE)
		shell_raise(view, x_window);
	else
		shell_ask_to_close(view, x_window);
	return true;
}

static bool act_raise(struct deed *deed, const struct action *action)
{
	char names[NAMES_SIZE];
	if (order_view(deed))
		return true;
	/* The titles of others are not for a launcher to read. */
	if (names_section(action))
		return command_fail(deed->fault, "[app %s] shows nothing", action->name);
	if (!action->name)
		return command_fail(deed->fault, "no window has the keys; %s", names_list(names));
	return command_fail(deed->fault,
		"no window has the app id or the title '%.128s', and no layer or section of that name shows; %s",
		action->name, names_list(names));
}

static bool act_close(struct deed *deed, const struct action *action)
{
	return act_raise(deed, action);
}

static bool fail_for_app(struct deed *deed)
{
	char names[300] = "";
	for (const struct app *app = NULL; (app = apps_next(app));)
		if (!app->is_errand)
			snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s",
				names[0] ? ", " : "", app->name);
	return command_fail(deed->fault, "there is no app named '%.64s'; Lamina has started %s",
		deed->action->name, names[0] ? names : "none");
}

static bool act_app(struct deed *deed, const struct action *action)
{
	enum app_order order = (enum app_order)action->numbers[0];
	struct app *app = deed->app = app_named(action->name);
	if (!app)
		return fail_for_app(deed);
	deed->starts_app = order == ORDER_RESTART || (order == ORDER_START && app->state != APP_RUNNING);
	if (order == ORDER_RESET)
		deed->starts_app = visits_end(app);
	else if (order == ORDER_STOP)
		app_stop(app);
	else if (deed->starts_app)
		app_restart(app);
	return true;
}

struct layer *actions_find_layer(const char *name)
{
	shell_settle();
	/* What was done to a section must not be half undone by a layer that has its name. */
	struct layer *layer = section_has_overrides(name) ? NULL : names_find_layer(name);
	return layer ? layer : section_handle(name);
}

static bool act_layer(struct deed *deed, const struct action *action)
{
	struct layer_change change = action->change;
	bool is_section = config_app_section(action->name), has_parent = action->parent && *action->parent;
	if (action->sets_place && !is_section)
		return command_fail(
			deed->fault, "--place is for a section, and there is no [app %s]", action->name);
	change.layer = is_section && (action->means_section || action->sets_place)
		? section_handle(action->name)
		: actions_find_layer(action->name);
	change.parent = has_parent ? actions_find_layer(action->parent) : NULL;
	if (!change.layer || (has_parent && !change.parent))
		return command_fail(deed->fault, "there is no layer named '%s'; see laminactl dump",
			change.layer ? action->parent : action->name);
	const char *fault = client_layer_override(change);
	if (!fault && action->sets_place) {
		section_set_place(action->name, action->place);
		slots_configure();
		layout_changed();
	}
	return !fault || command_fail(deed->fault, "%s", fault);
}

static bool act_scene(struct deed *deed, const struct action *action)
{
	command_fail(deed->fault, "there is no section [on scene %s]", action->name);
	wl_signal_emit(&scene_asked, deed);
	return !deed->fault[0];
}

bool actions_are_for(const struct client *client)
{
	return client->admin || (client->app && !app_may_administer(client->app));
}

/* Asked each time, since a reload may change the answer. */
static bool app_may(struct deed *deed, const struct app *app)
{
	const struct action *action = deed->action;
	if (action->verb == VERB_SCREEN && action->numbers[0] == SCREEN_BLANK)
		return app->settings.may_blank == YES ||
			command_fail(deed->fault,
				"to blank the screen, an app needs `may-blank = yes` in its section");
	if (action->verb == VERB_RAISE || (action->verb == VERB_APP && action->numbers[0] == ORDER_START))
		return config_may_launch(&app->settings, action->name) ||
			command_fail(deed->fault,
				"for that, %s needs `may-launch = %.64s` or `trusted = yes` in its section",
				app->name, action->name);
	return command_fail(deed->fault, "for that, %s needs `trusted = yes` in its section", app->name);
}

/* The answer about an app waits until its program runs, or has gone. */
static void answer(const struct deed *deed, unsigned runs)
{
	const struct app *app = deed->app;
	if (deed->fault[0])
		reply_fail(deed->reply, "%s", deed->fault);
	else if (!deed->reply || !app ||
		!(deed->starts_app || app->is_stopped || (deed->action->verb == VERB_APP && app_is_up(app))))
		reply_done(deed->reply);
	else
		wait_begin(&(struct control_request){ app->is_stopped ? CONTROL_WAIT_STOPPED
								      : CONTROL_WAIT_STARTED,
				   deed->reply, .layer = app->name, .value = runs + deed->starts_app },
			NULL);
}

#define ACTOR_OF(upper, name, ...) [VERB_##upper] = act_##name,

bool deed_do(struct deed *deed)
{
	static bool (*const actors[])(
		struct deed * deed, const struct action *action) = { ACTIONS(ACTOR_OF) };
	const struct action *asked = deed->action;
	struct action action = *asked;
	const struct app *asker = action.client && !action.client->admin ? action.client->app : NULL,
			 *named = action.name ? app_named(action.name) : NULL;
	unsigned runs = named ? named->runs : 0;
	action.means_section |= asker != NULL;
	deed->action = &action;
	if (!asker || app_may(deed, asker)) {
		shell_settle();
		wl_signal_emit(&deed_begins, deed);
		actors[action.verb](deed, &action);
		/* Somebody has asked for it, and may leave without touching it. */
		if (deed->starts_app && deed->app->settings.on_demand == YES)
			visits_note(deed->app, false);
		wl_signal_emit(&deed_ends, deed);
	}
	answer(deed, runs);
	deed->action = asked;
	return !deed->fault[0];
}
