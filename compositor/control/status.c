#include "compositor/control/status.h"
#include "compositor/control/records.h"
#include "compositor/display/backend.h"
#include "compositor/display/layout.h"
#include "compositor/display/lighting.h"
#include "compositor/supervisor/apps.h"
#include "compositor/supervisor/confinement.h"
#include "hal/host.h"
#include "hal/trouble.h"

#include <string.h>

struct report {
	FILE *out;
	bool has_picture, is_degraded;
};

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

static void put_display(struct report *report, const struct screen *screen)
{
	FILE *out = report->out;
	const char *state = state_of(screen);
	bool works =
		strcmp(state, "away") != 0 && strcmp(state, "failed") != 0 && strcmp(state, "unplugged") != 0;
	report->has_picture |= works;
	/* A mirror that merely came and went is not missed. */
	report->is_degraded |= !works && (screen->is_configured || screen->source == screen);
	const struct native_window_info *info = works ? native_window_query(screen->window) : NULL;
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

static void put_app(struct report *report, const struct app *app)
{
	static const char *const states[] = { "running", "ending", "waiting", "ended" };
	FILE *out = report->out;
	int64_t age = time_now() - app->started;
	report->is_degraded |= app->last_exit.is_failure && (app->state != APP_RUNNING || age < HEALTHY_RUN);
	fputs("app", out);
	put_text(out, "name", app->name);
	put_text(out, "state", app->is_stopped && app->state == APP_OVER ? "stopped" : states[app->state]);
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

void status_report(struct wl_resource *reply)
{
	struct report report = { records_begin(reply) };
	FILE *out = report.out;
	if (!out)
		return;
	for_each_screen (screen)
		if (screen->name[0])
			put_display(&report, screen);
	host_list_inputs(put_input, out);
	for (const struct app *app = NULL; (app = apps_next(app));)
		put_app(&report, app);
	const struct trouble *trouble;
	list_for_each (trouble, &troubles, link) {
		report.is_degraded = true;
		fputs("trouble", out);
		put_text(out, "subject", trouble->subject);
		put_text(out, "level", trouble->level == LAMINA_HAL_ERROR ? "error" : "warning");
		put_text(out, "text", trouble->text);
		fputc('\n', out);
	}
	fputs("summary", out);
	put_text(out, "health", !report.has_picture ? "dark" : report.is_degraded ? "degraded" : "ok");
	fputc('\n', out);
	records_end(reply, out);
}
