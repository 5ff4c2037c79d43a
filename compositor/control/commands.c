#include "compositor/control/commands.h"
#include "compositor/config/config.h"
#include "compositor/control/actions.h"
#include "compositor/control/dump.h"
#include "compositor/control/records.h"
#include "compositor/control/status.h"
#include "compositor/control/waits.h"
#include "compositor/display/layout.h"
#include "compositor/input/calibration.h"
#include "compositor/input/interception.h"
#include "compositor/input/router.h"
#include "compositor/shell/names.h"
#include "compositor/shell/shell.h"
#include "protocol/seat/keyboard.h"

#include <stdio.h>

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

static void hold_key(const struct control_request *request)
{
	bool pressed = request->verb == CONTROL_KEY_DOWN;
	if (virtual_key_hold(client_of(request->reply), request->value, pressed))
		reply_done(request->reply);
	else
		reply_fail(request->reply, "the US keymap does not compile; is xkb-data installed?");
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

static void carry_out_on_screen(const struct control_request *request)
{
	char fault[COMMAND_FAULT_SIZE];
	struct screen *screen = actions_find_screen(!request->display && request->verb == CONTROL_CALIBRATE
			? screen_built_in()->name
			: request->display,
		fault);
	if (!screen) {
		reply_fail(request->reply, "%s", fault);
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
	case CONTROL_LATENCY:
		latency(request);
		break;
	case CONTROL_CALIBRATE:
		calibration_start(screen, request->reply);
		break;
	default:
		input_tool = request->reply ? client_of(request->reply) : NULL;
		inject(request, screen);
		input_tool = NULL;
	}
}

void commands_carry_out(const struct control_request *request)
{
	/* Without a reply it only lets go of what a closing client held. */
	if (request->reply && request->verb != CONTROL_ACT)
		shell_settle();
	if (request->verb == CONTROL_STATUS)
		status_report(request->reply);
	else if (request->verb == CONTROL_ENVIRONMENT)
		list_environment(request->reply);
	else if (request->verb == CONTROL_ACT)
		deed_do(&(struct deed){ request->action, request->reply });
	else if (request->verb == CONTROL_KEY_DOWN || request->verb == CONTROL_KEY_UP)
		hold_key(request);
	else if (request->verb == CONTROL_GIVE_UP)
		wait_give_up(request->reply);
	else
		carry_out_on_screen(request);
}
