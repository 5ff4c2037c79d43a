#include "compositor/control/commands.h"
#include "compositor/control/dump.h"
#include "compositor/control/status.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "compositor/display/lighting.h"
#include "compositor/input/calibration.h"
#include "compositor/input/router.h"
#include "compositor/shell/shell.h"
#include "compositor/supervisor/apps.h"
#include "hal/loop.h"
#include "protocol/seat/keyboard.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Nothing tells when a client has read its socket. */
#define READER_POLL (10 * MILLISECOND)

/* A request that is answered after a frame, a time or a change of an app. */
struct wait {
	struct wl_list link;
	struct wl_listener abandoned;
	struct control_request request; /* without its strings */
	struct screen *screen;          /* NULL for all */
	char layer[sizeof((struct layer *)0)->name];
	int64_t since;
};

static struct wl_list waits = { &waits, &waits };
static struct wl_listener updated, app_listener;
static struct lamina_hal_timer timer;

static void forget(struct wl_listener *listener, void *data)
{
	struct wait *wait = container_of(listener, struct wait, abandoned);
	wl_list_remove(&wait->link);
	wl_list_remove(&listener->link);
	free(wait);
}

static int64_t still_at(const struct wait *wait)
{
	int64_t since = wait->since;
	for_each_screen (screen)
		if (!wait->screen || screen == wait->screen)
			since = MAX(since, screen->changed_at);
	return since + wait->request.value * MILLISECOND;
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

/* For a start, `value` is the number of the run that is awaited. */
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

/* `fresh` is the screen that has just been brought up to date, or NULL. */
static bool try_to_answer(const struct wait *wait, struct screen *fresh)
{
	struct wl_resource *reply = wait->request.reply;
	if (wait->request.verb >= CONTROL_START_APP)
		return try_to_answer_for_app(wait);
	if (wait->request.verb == CONTROL_WAIT_STILL) {
		if (still_at(wait) > time_now())
			return false;
	} else if (wait->request.verb == CONTROL_WAIT_READER) {
		if (keyboard_focus() && client_backlog(keyboard_focus()->client) != BACKLOG_NONE)
			return false;
	} else if (wait->request.verb == CONTROL_WAIT_LAYER) {
		if (!fresh || !shell_shows_layer(fresh, wait->layer))
			return false;
	} else if (!wait->screen->window) {
		reply_fail(reply, "the display %s has gone", wait->screen->name);
		return true;
	} else if (fresh != wait->screen) {
		return false;
	} else if (wait->request.verb == CONTROL_CAPTURE) {
		capture(reply, fresh, !wait->request.value);
		return true;
	} else {
		dump_state(reply);
		return true;
	}
	reply_done(reply);
	return true;
}

static void review(struct wl_listener *listener, void *fresh)
{
	int64_t wake = INT64_MAX;
	struct wait *wait, *next;
	wl_list_for_each_safe (wait, next, &waits, link) {
		if (try_to_answer(wait, fresh))
			forget(&wait->abandoned, NULL);
		else if (wait->request.verb == CONTROL_WAIT_STILL)
			wake = MIN(wake, still_at(wait));
		else if (wait->request.verb == CONTROL_WAIT_READER)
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

static void begin_wait(const struct control_request *request, struct screen *screen)
{
	struct wait *wait = malloc(sizeof *wait);
	if (!wait) {
		reply_fail(request->reply, "the server has no memory left");
		return;
	}
	*wait = (struct wait){ .abandoned.notify = forget,
		.request = { request->verb, request->reply, .value = request->value },
		.screen = screen,
		.since = time_now() };
	if (request->layer)
		strncpy(wait->layer, request->layer, sizeof wait->layer - 1);
	wl_list_insert(waits.prev, &wait->link);
	wl_resource_add_destroy_listener(request->reply, &wait->abandoned);
	if (request->verb != CONTROL_WAIT_READER)
		picture_changed();
}

static bool is_on_screen(const struct control_request *request, const struct screen *screen)
{
	struct point point = request->point;
	if (point.x >= 0 && point.y >= 0 && point.x < screen->geometry.width &&
		point.y < screen->geometry.height)
		return true;
	reply_fail(request->reply, "%g,%g is outside the picture of %dx%d", point.x, point.y,
		screen->geometry.width, screen->geometry.height);
	return false;
}

static void inject(const struct control_request *request, struct screen *screen)
{
	int64_t now = time_now();
	int id = FIRST_INJECTED_TOUCH + (int)request->value;
	if (request->verb != CONTROL_SCROLL && request->verb != CONTROL_TOUCH_UP &&
		!is_on_screen(request, screen))
		return;
	if (request->verb == CONTROL_TOUCH_DOWN)
		input_touch_down(id, screen, request->point, now);
	else if (request->verb == CONTROL_TOUCH_MOVE)
		input_touch_move(id, request->point, now);
	else if (request->verb == CONTROL_TOUCH_UP)
		touch_up(id, now);
	else if (request->verb == CONTROL_MOVE_POINTER)
		input_move_pointer(screen, request->point, now);
	else if (request->verb == CONTROL_SCROLL && (request->point.x != 0 || request->point.y != 0))
		input_pointer_driver.scroll(
			scroll_by_wheel(request->point.x * 120, request->point.y * 120), now);
	else if (request->verb != CONTROL_SCROLL)
		input_pointer_driver.button(request->value, request->verb == CONTROL_PRESS, now);
	touch_frame();
	reply_done(request->reply);
}

static void set_power(const struct control_request *request, struct screen *screen)
{
	if (request->display)
		screen_pause(screen, PAUSE_OFF, !request->value);
	else
		screens_pause(PAUSE_OFF, !request->value);
	if (request->value)
		blanking_wake();
	reply_done(request->reply);
}

static void rotate(const struct control_request *request, struct screen *screen)
{
	if (request->value % 90 || request->value >= 360) {
		reply_fail(request->reply, "the rotation is 0, 90, 180 or 270, not %u", request->value);
		return;
	}
	screen->forced.rotation = (int)request->value;
	screens_configure();
	reply_done(request->reply);
}

static void set_brightness(const struct control_request *request, const struct screen *named)
{
	bool is_set = false;
	for_each_screen (screen) {
		struct backlight backlight = lighting_find(screen);
		if ((request->display && screen != named) || !backlight.name[0])
			continue;
		if (!(is_set = backlight_set_brightness(&backlight, (int)MIN(request->value, 100)))) {
			reply_fail(request->reply, "cannot set /sys/class/backlight/%s/brightness: %s",
				backlight.name, strerror(errno));
			return;
		}
	}
	if (is_set)
		reply_done(request->reply);
	else
		reply_fail(request->reply,
			"no backlight is known for %s; name one of /sys/class/backlight as 'backlight' under [display]",
			request->display ? named->name : "any display");
}

static void latency(const struct control_request *request)
{
	struct layer *layer = shell_find_layer(request->layer);
	if (layer)
		dump_latency(request->reply, layer);
	else
		reply_fail(request->reply, "there is no layer named '%s'", request->layer);
}

static void fail_for_app(const struct control_request *request)
{
	char names[300] = "";
	for (const struct app *app = NULL; (app = apps_next(app));)
		snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", names[0] ? ", " : "",
			app->name);
	reply_fail(request->reply, "there is no app named '%.64s'; Lamina has started %s", request->layer,
		names[0] ? names : "none");
}

static void order_app(struct control_request request)
{
	struct app *app = app_named(request.layer);
	if (!app) {
		fail_for_app(&request);
		return;
	}
	bool starts = request.verb == CONTROL_RESTART_APP ||
		(request.verb == CONTROL_START_APP && app->state != APP_RUNNING);
	request.value = app->runs + starts;
	if (request.verb == CONTROL_STOP_APP)
		app_stop(app);
	else if (starts)
		app_restart(app);
	begin_wait(&request, NULL);
	review(NULL, NULL);
}

static void carry_out_on_screen(const struct control_request *request)
{
	struct screen *screen = !request->display && request->verb == CONTROL_CALIBRATE
		? screen_built_in()
		: screen_named(request->display);
	if (!screen || !screen->window || !screen->painter) {
		reply_fail(request->reply, "there is no display named '%s'; the first is %s",
			request->display ? request->display : "", screens->name);
		return;
	}
	switch (request->verb) {
	case CONTROL_CAPTURE:
		screen_request_exact(screen);
		begin_wait(request, screen);
		break;
	case CONTROL_DUMP:
	case CONTROL_WAIT_LAYER:
		begin_wait(request, screen);
		break;
	case CONTROL_WAIT_READER:
		shell_settle();
		begin_wait(request, screen);
		review(NULL, NULL);
		break;
	case CONTROL_WAIT_STILL:
		begin_wait(request, request->display ? screen : NULL);
		break;
	case CONTROL_LATENCY:
		latency(request);
		break;
	case CONTROL_SET_POWER:
		set_power(request, screen);
		break;
	case CONTROL_SET_BRIGHTNESS:
		set_brightness(request, screen);
		break;
	case CONTROL_ROTATE:
		rotate(request, screen);
		break;
	case CONTROL_CALIBRATE:
		calibration_start(screen, request->reply);
		break;
	default:
		inject(request, screen);
	}
}

void commands_carry_out(const struct control_request *request)
{
	if (request->verb == CONTROL_STATUS)
		status_report(request->reply);
	else if (request->verb == CONTROL_RAISE && shell_raise(request->layer))
		reply_done(request->reply);
	else if (request->verb == CONTROL_RAISE)
		reply_fail(request->reply,
			"no window has the app id or the title '%s'; laminactl dump lists them",
			request->layer);
	else if (request->verb >= CONTROL_START_APP)
		order_app(*request);
	else
		carry_out_on_screen(request);
}

void commands_init(void)
{
	updated.notify = review;
	timer.expired = on_timer;
	app_listener.notify = on_app_changed;
	wl_signal_add(&screen_updated, &updated);
	wl_signal_add(&app_changed, &app_listener);
}

void commands_finish(void)
{
	wl_list_remove(&updated.link);
	wl_list_remove(&app_listener.link);
}
