#include "compositor/control/commands.h"
#include "compositor/config/config.h"
#include "compositor/control/dump.h"
#include "compositor/control/records.h"
#include "compositor/control/status.h"
#include "compositor/control/waits.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "compositor/display/lighting.h"
#include "compositor/display/management.h"
#include "compositor/input/calibration.h"
#include "compositor/input/router.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/names.h"
#include "compositor/shell/shell.h"
#include "compositor/supervisor/apps.h"
#include "protocol/seat/keyboard.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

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
		input_touch_end(id, false, now);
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

static void resize(const struct control_request *request, struct screen *screen)
{
	int32_t width = (int32_t)request->point.x, height = (int32_t)request->point.y;
	if (management_set_mode(screen, (struct lamina_hal_mode){ width, height }))
		reply_done(request->reply);
	else
		reply_fail(request->reply, "%s cannot have the size %dx%d", screen->name, width, height);
}

static void hold_key(const struct control_request *request)
{
	bool pressed = request->verb == CONTROL_KEY_DOWN;
	if (!input_note_key(client_of(request->reply), request->value, pressed) ||
		virtual_key_hold(request->value, pressed))
		reply_done(request->reply);
	else
		reply_fail(request->reply, "the US keymap does not compile; is xkb-data installed?");
}

static bool order_section(const struct control_request *request)
{
	if (request->verb == CONTROL_RAISE)
		return focus_raise(slot_is_of, request->layer);
	bool has_any = false;
	struct view *view;
	for_each_view (view) {
		if (!view->client || !view->is_shown || !slot_is_of(view->slot, request->layer))
			continue;
		const struct x11 *x11 = x11_of(view->client);
		for (int i = 0; i < (x11 ? x11->window_count : 1); i++)
			shell_ask_to_close(view, x11 ? x11->windows[i].id : 0);
		has_any = true;
	}
	return has_any;
}

/* A name is a window's app id or title; else a section; else the name of a layer or a bar. */
static bool order_view(const struct control_request *request)
{
	uint32_t x_window = 0;
	struct view *view = request->layer ? NULL : focus_view();
	for (enum name_kind kind = NAME_APP_ID; request->layer && !view && kind <= NAME_OF_LAYER; kind++) {
		if (kind == NAME_OF_LAYER && order_section(request))
			return true;
		view = names_find_view(request->layer, kind, &x_window);
	}
	if (!view || !view->client)
		return false;
	if (request->verb == CONTROL_RAISE)
		shell_raise(view, x_window);
	else
		shell_ask_to_close(view, x_window);
	return true;
}

static void order_window(const struct control_request *request)
{
	char names[NAMES_SIZE];
	if (order_view(request))
		reply_done(request->reply);
	else if (request->layer)
		reply_fail(request->reply,
			"no window has the app id or the title '%.128s', and no layer or section of that name shows; %s",
			request->layer, names_list(names));
	else
		reply_fail(request->reply, "no window has the keys; %s", names_list(names));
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
	struct layer *layer = names_find_layer(request->layer);
	if (layer)
		dump_latency(request->reply, layer);
	else
		reply_fail(request->reply, "there is no layer named '%s'", request->layer);
}

static void put_variable(const char *name, const char *value, void *out)
{
	fputs("variable", out);
	put_text(out, "name", name);
	put_text(out, "value", value);
	fputc('\n', out);
}

static void list_environment(struct wl_resource *reply)
{
	FILE *out = records_begin(reply);
	if (!out)
		return;
	config_list_environment(put_variable, out);
	records_end(reply, out);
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
	wait_begin(&request, NULL);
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
	case CONTROL_CAPTURE_ALIVE:
		screen_request_exact(screen);
		wait_begin(request, screen);
		break;
	case CONTROL_DUMP:
	case CONTROL_WAIT_LAYER:
	case CONTROL_WAIT_GONE:
	case CONTROL_WAIT_PRESS:
	case CONTROL_WAIT_READER:
	case CONTROL_WAIT_X11:
		wait_begin(request, screen);
		break;
	case CONTROL_WAIT_STILL:
		wait_begin(request, request->display || request->masks ? screen : NULL);
		break;
	case CONTROL_RESIZE:
		resize(request, screen);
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

struct layer *commands_find_layer(const char *name)
{
	shell_settle();
	/* What was done to a section must not be half undone by a layer that has its name. */
	struct layer *layer = section_has_overrides(name) ? NULL : names_find_layer(name);
	return layer ? layer : section_handle(name);
}

void commands_carry_out(const struct control_request *request)
{
	/* Without a reply it only lets go of what a closing client held. */
	if (request->reply)
		shell_settle();
	if (request->verb == CONTROL_STATUS)
		status_report(request->reply);
	else if (request->verb == CONTROL_ENVIRONMENT)
		list_environment(request->reply);
	else if (request->verb == CONTROL_RAISE || request->verb == CONTROL_CLOSE)
		order_window(request);
	else if (request->verb == CONTROL_KEY_DOWN || request->verb == CONTROL_KEY_UP)
		hold_key(request);
	else if (request->verb == CONTROL_GIVE_UP)
		wait_give_up(request->reply);
	else if (request->verb >= CONTROL_START_APP)
		order_app(*request);
	else
		carry_out_on_screen(request);
}
