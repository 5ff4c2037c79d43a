#include "compositor/control/status.h"
#include "compositor/control/records.h"
#include "compositor/display/backend.h"
#include "compositor/display/layout.h"
#include "compositor/display/lighting.h"
#include "compositor/display/offer.h"
#include "compositor/display/readback.h"
#include "compositor/health/app_health.h"
#include "compositor/health/display_health.h"
#include "compositor/supervisor/confinement.h"
#include "hal/host.h"
#include "hal/trouble.h"

#include <stdarg.h>
#include <string.h>

static const char *state_of(const struct screen *screen)
{
	if (screen->pauses & PAUSE_INACTIVE)
		return "away";
	if (trouble_error(screen->name) || (screen->window && native_window_has_failed(screen->window)))
		return "failed";
	if (screen_has_monitor(screen) || (screen->window && screens_are_headless()))
		return screen->pauses & PAUSE_OFF     ? "off"
			: screen->pauses & PAUSE_IDLE ? "blanked"
			: screen->pauses              ? "starting"
						      : "lit";
	return backend_obstacle() ? "failed" : "unplugged";
}

static bool works(const char *state)
{
	return strcmp(state, "away") != 0 && strcmp(state, "failed") != 0 && strcmp(state, "unplugged") != 0;
}

static void put_display(FILE *out, const struct screen *screen)
{
	const char *state = state_of(screen);
	const struct native_window_info *info = works(state) ? native_window_query(screen->window) : NULL;
	struct backlight backlight = lighting_find(screen);
	fputs("display", out);
	put_text(out, "name", screen->name);
	put_text(out, "state", state);
	put_flag(out, "lit", strcmp(state, "lit") == 0);
	put_text(out, "device", info ? screen->display->device : "");
	put_number(out, "width", info ? info->width : 0);
	put_number(out, "height", info ? info->height : 0);
	put_text(out, "format", info ? info->format->name : "");
	put_number(out, "refresh_mhz", info ? info->refresh_millihertz : 0);
	put_text(out, "backlight", backlight.name);
	put_number(out, "brightness", backlight.name[0] ? backlight_brightness(&backlight) : -1);
	fputc('\n', out);
}

static void put_gpu(FILE *out, struct gpu_status gpu)
{
	fputs("gpu", out);
	put_text(out, "node", gpu.node);
	put_flag(out, "offered", gpu.is_offered);
	put_flag(out, "reader", gpu.has_reader);
	put_text(out, "text", gpu.text);
	fputc('\n', out);
}

static void put_input(void *out, const char *node, const char *name, uint32_t kinds)
{
	fputs("input", out);
	put_text(out, "name", name);
	put_text(out, "node", node);
	put_text(out, "module", backend_input());
	put_flag(out, "keys", kinds & LAMINA_HAL_HAS_KEYS);
	put_flag(out, "pointer", kinds & LAMINA_HAL_HAS_POINTER);
	put_flag(out, "touch", kinds & LAMINA_HAL_HAS_TOUCH);
	put_flag(out, "pen", kinds & LAMINA_HAL_HAS_PEN);
	fputc('\n', out);
}

static void put_app(FILE *out, const struct app *app)
{
	static const char *const states[] = { "running", "ending", "waiting", "ended" };
	int64_t age = time_now() - app->started;
	fputs("app", out);
	put_text(out, "name", app->name);
	put_text(out, "state",
		app->is_stopped && app->state == APP_OVER             ? "stopped"
			: app->is_paused && app->state == APP_RUNNING ? "paused"
								      : states[app->state]);
	put_number(out, "pid", app->pid);
	put_flag(out, "root", app->runs_as_root);
	put_flag(out, "trusted", app_may_administer(app));
	put_flag(out, "confined", confinement_covers(&app->settings) && !app_may_administer(app));
	put_number(out, "seconds", app->state == APP_RUNNING ? age / SECOND : 0);
	put_number(out, "restarts", MAX(app->runs, 1) - 1);
	put_number(out, "last_status", app->last_exit.how[0] ? app->last_exit.status : -1);
	put_text(out, "last_exit", app->last_exit.how);
	fputc('\n', out);
}

struct verdict {
	FILE *out; /* for the troubles, or NULL */
	bool has_picture;
	char reason[STATUS_SIZE - 16]; /* the first thing that is amiss, or empty */
};

/* Without a subject it is no trouble of its own, since the record of its display or its app tells. */
PRINTF(4)
static void find(struct verdict *verdict, const char *subject, enum lamina_hal_log_level level,
	const char *format, ...)
{
	char text[sizeof verdict->reason];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	if (!verdict->reason[0])
		memcpy(verdict->reason, text, sizeof text);
	if (!verdict->out || !subject)
		return;
	fputs("trouble", verdict->out);
	put_text(verdict->out, "subject", subject);
	put_text(verdict->out, "level", level == LAMINA_HAL_ERROR ? "error" : "warning");
	put_text(verdict->out, "text", text);
	fputc('\n', verdict->out);
}

static void judge_app(struct verdict *verdict, const struct app *app)
{
	const char *complaint =
		app->fault[0] && app->state == APP_ENDING ? app->fault : app_health_complaint(app);
	if (complaint)
		find(verdict, app->name, LAMINA_HAL_ERROR, "%s %s", app->name, complaint);
	else if (app->notice)
		find(verdict, app->name, LAMINA_HAL_ERROR, "%s is out of order; it last %s", app->name,
			app->last_exit.how);
	else if (app_is_failing(app))
		find(verdict, NULL, LAMINA_HAL_ERROR, "%s %s", app->name, app->last_exit.how);
}

static const char *judge(struct verdict *verdict)
{
	const struct trouble *trouble;
	list_for_each (trouble, &troubles, link)
		find(verdict, trouble->subject, trouble->level, "%s", trouble->text);
	for_each_screen (screen) {
		const char *state = screen->name[0] ? state_of(screen) : NULL;
		char complaint[DISPLAY_COMPLAINT_SIZE];
		verdict->has_picture |= state && works(state);
		/* A mirror that merely came and went is not missed. */
		if (state && !works(state) && (screen->is_configured || screen->source == screen))
			find(verdict, NULL, LAMINA_HAL_ERROR, "%s is %s", screen->name, state);
		else if (display_health_complaint(screen, complaint) ||
			(screen->painter &&
				readbacks_complain(
					painter_scene(screen->painter), true, complaint, sizeof complaint)))
			find(verdict, screen->name, LAMINA_HAL_ERROR, "%s", complaint);
	}
	for (const struct app *app = NULL; (app = apps_next(app));)
		judge_app(verdict, app);
	return !verdict->has_picture ? "dark" : verdict->reason[0] ? "degraded" : "ok";
}

const char *status_health(char reason[STATUS_SIZE])
{
	struct verdict verdict = { 0 };
	const char *health = judge(&verdict);
	snprintf(reason, STATUS_SIZE, "%s", backend_obstacle() ? backend_obstacle() : verdict.reason);
	return health;
}

void status_line(char line[STATUS_SIZE])
{
	char reason[STATUS_SIZE];
	const char *health = status_health(reason);
	snprintf(line, STATUS_SIZE, "%s%s%.*s", health, reason[0] ? ": " : "", STATUS_SIZE - 16, reason);
}

void status_report(struct wl_resource *reply)
{
	FILE *out = records_begin(reply);
	if (!out)
		return;
	for_each_screen (screen)
		if (screen->name[0])
			put_display(out, screen);
	put_gpu(out, offer_status());
	host_list_inputs(put_input, out);
	for (const struct app *app = NULL; (app = apps_next(app));)
		if (!app->is_errand)
			put_app(out, app);
	display_health_update();
	const char *health = judge(&(struct verdict){ out });
	fputs("summary", out);
	put_text(out, "health", health);
	fputc('\n', out);
	records_end(reply, out);
}
