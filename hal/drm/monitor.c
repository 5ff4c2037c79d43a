#include "hal/drm/card.h"
#include "hal/drm/connector.h"
#include "hal/drm/frames.h"
#include "hal/worker.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void report(
	const struct monitor *monitor, enum lamina_hal_log_level level, int cause, const char *outcome)
{
	const drmModeModeInfo *best = &monitor->ladder.best;
	char text[320];
	if (cause == ENOMEM)
		snprintf(text, sizeof text,
			"%s %s: %.95s has no memory for two buffers of %dx%d; on ARM, boot with more, as in cma=128M",
			monitor->name, outcome, monitor->card->path, best->hdisplay, best->vdisplay);
	else
		snprintf(text, sizeof text, "%s %s: %.95s refuses %dx%d: %s", monitor->name, outcome,
			monitor->card->path, best->hdisplay, best->vdisplay, strerror(cause));
	monitor->card->host->trouble(monitor->name, level, text);
	snprintf(monitor->card->fault, sizeof monitor->card->fault, "%s", text);
}

static void report_lit(const struct monitor *monitor)
{
	const struct lamina_hal_display *display = &monitor->output->display;
	char outcome[80];
	snprintf(outcome, sizeof outcome, "steps down to %dx%d %s at %.0f Hz", display->width,
		display->height, format_by_code(display->format)->name, display->refresh_millihertz / 1000.0);
	if (monitor->is_best)
		monitor->card->host->trouble(monitor->name, LAMINA_HAL_WARNING, NULL);
	else
		report(monitor, LAMINA_HAL_WARNING, monitor->first_cause, outcome);
}

void monitor_retire(struct monitor *monitor)
{
	struct output *output = monitor->output;
	monitor->output = NULL;
	monitor->owes = OWES_NOTHING;
	monitor->needs_commit = false;
	free(monitor->gamma.ramps);
	monitor->gamma.ramps = NULL;
	monitor->gamma.is_due = monitor->gamma.is_new = false;
	if (!output)
		return;
	if (monitor->card->is_gone)
		output->display.traits |= LAMINA_HAL_SUPERSEDED;
	monitor->card->host->disconnected(&output->display);
	output->next = monitor->card->retired;
	monitor->card->retired = output;
}

void monitor_forget(struct monitor *monitor)
{
	monitor_retire(monitor);
	monitor->needs_search = monitor->belied_test = false;
	monitor->ladder.first_rung = monitor->first_cause = 0;
	monitor->searching = (struct backoff){ 0 };
	if (monitor->name[0])
		monitor->card->host->trouble(monitor->name, LAMINA_HAL_ERROR, NULL);
}

void monitor_judge(struct monitor *monitor, int cause)
{
	if (cause == 0) {
		monitor->was_shown = true;
		monitor->refusals = 0;
		report_lit(monitor);
	} else if (cause == EACCES || cause == EPERM || cause == ENODEV) {
		/* The survey sees to a card that is another's, or gone. */
		monitor->card->needs_survey |= monitor->refusals++ == 0;
	} else if (cause == EBUSY) {
		report(monitor, LAMINA_HAL_ERROR, cause, "shows no new frame");
	} else if (monitor->was_shown && monitor->refusals++ == 0) {
		/* What has worked gets a second chance: the monitor may just have been unplugged. */
		card_note_change(monitor->card, monitor->output->connector);
	} else {
		monitor->first_cause = monitor->first_cause ? monitor->first_cause : cause;
		monitor->ladder.first_rung = monitor->rung + 1;
		monitor->belied_test = true;
		monitor->needs_search = true;
		monitor_retire(monitor);
	}
}

static const char *option(const struct monitor *monitor, const char *key)
{
	return monitor->card->host->option(monitor->name, key);
}

static void connect_output(struct monitor *monitor, struct output *output)
{
	const struct lamina_hal_host *host = monitor->card->host;
	const struct ladder *ladder = &monitor->ladder;
	const char *mode = option(monitor, "mode");
	if (mode && !connector_find_mode(ladder->connector, mode))
		host->log(LAMINA_HAL_WARNING,
			"%s has no mode %s; /sys/class/drm/*-%s/modes lists those it has", monitor->name,
			mode, monitor->name);
	if (ladder->is_best && ladder->format && ladder->format->code != output->display.format)
		host->log(LAMINA_HAL_WARNING, "%s does not offer the format %s", monitor->name,
			ladder->format->name);
	output->owner = monitor;
	output->display.ops = frames_ops(output);
	snprintf(output->display.name, sizeof output->display.name, "%s", monitor->name);
	snprintf(output->display.device, sizeof output->display.device, "%s", monitor->card->path);
	monitor->output = output;
	monitor->crtc = output->crtc_index;
	monitor->rung = ladder->rung;
	monitor->is_best = ladder->is_best;
	monitor->is_on = true;
	monitor->page = -1;
	monitor->is_set = monitor->was_shown = monitor->is_on_planes = false;
	monitor->vblank_count = 0;
	/* What could not be tested has yet to show that it works. */
	if (output->kms.is_atomic && !monitor->belied_test)
		report_lit(monitor);
	host->connected(&output->display);
}

static void search(void *data)
{
	ladder_search(&((struct monitor *)data)->ladder);
}

static void on_searched(void *data)
{
	struct monitor *monitor = data;
	struct output *output = monitor->ladder.output;
	monitor->ladder.output = NULL;
	monitor->first_cause = monitor->first_cause ? monitor->first_cause : monitor->ladder.cause;
	backoff_lengthen(&monitor->searching);
	if (output) {
		monitor_retire(monitor);
		connect_output(monitor, output);
	} else if (!monitor->output) {
		report(monitor, LAMINA_HAL_ERROR, monitor->first_cause ? monitor->first_cause : ENOTSUP,
			"cannot be lit");
		monitor->ladder.first_rung = 0;
		monitor->card->has_failed = true;
	}
	card_advance(monitor->card);
}

void monitor_start_search(struct monitor *monitor, uint32_t free_crtcs)
{
	const char *format = option(monitor, "format");
	struct ladder *ladder = &monitor->ladder;
	*ladder = (struct ladder){ monitor->card->kms, &monitor->card->survey, monitor->sighting->connector,
		monitor->crtc, monitor->sighting->possible_crtcs & free_crtcs, ladder->best, ladder->found,
		format ? format_by_name(format) : NULL, ladder->first_rung, monitor->output };
	monitor->needs_search = false;
	worker_start(monitor->card->worker, search, on_searched, monitor);
}

bool monitor_read(struct monitor *monitor, bool senses_one)
{
	const drmModeConnector *connector = monitor->sighting->connector;
	monitor->was_found_lit =
		!senses_one && (monitor->name[0] ? monitor->was_found_lit : monitor->sighting->crtc >= 0);
	if (connector)
		snprintf(monitor->name, sizeof monitor->name, "%s", connector_name(connector).text);
	bool is_enabled = connector && strcmp(option(monitor, "enabled"), "yes") == 0;
	bool is_named = is_enabled && strcmp(monitor->card->host->option(NULL, "enabled"), "yes") != 0;
	/* A composite output cannot tell, so the console or the configuration has to. */
	bool is_plugged = connector_has_monitor(connector) ||
		(connector_may_have_monitor(connector) && (is_named || monitor->was_found_lit));
	if (is_plugged && !is_enabled && !monitor->is_left_off)
		monitor->card->host->log(LAMINA_HAL_INFO,
			"%s has a monitor, but the configuration leaves it off", monitor->name);
	monitor->is_left_off = is_plugged && !is_enabled;
	if (monitor->is_wanted && !is_plugged)
		monitor_forget(monitor);
	if (!connector)
		monitor->name[0] = '\0';
	if (!monitor->is_wanted && monitor->sighting->id && monitor->sighting->crtc >= 0)
		monitor->ladder.found = monitor->card->survey.crtcs[monitor->sighting->crtc].mode;
	monitor->is_wanted = is_plugged && is_enabled;
	return is_enabled;
}

void monitor_review(struct monitor *monitor, bool is_urgent)
{
	if (!monitor->is_wanted)
		return;
	const drmModeConnector *connector = monitor->sighting->connector;
	const char *wish = option(monitor, "mode");
	const drmModeModeInfo *best = wish ? connector_find_mode(connector, wish) : NULL;
	best = best ? best : connector_preferred_mode(connector);
	const struct output *output = monitor->output;
	if (!modes_equal(best, &monitor->ladder.best) ||
		(output &&
			(output->crtc_index != monitor->crtc ||
				!connector_listed_mode(connector, &output->mode))))
		monitor_forget(monitor);
	monitor->ladder.best = *best;
	if (monitor->crtc < 0) {
		char text[200];
		snprintf(text, sizeof text, "%s cannot be lit: %s can drive no more displays", monitor->name,
			monitor->card->path);
		monitor->card->host->trouble(monitor->name, LAMINA_HAL_ERROR, text);
		return;
	}
	if (monitor->output)
		frames_review(monitor);
	/* Memory or bandwidth may have come free. */
	bool could_improve =
		!monitor->output || (!monitor->is_best && monitor->rung > monitor->ladder.first_rung);
	monitor->needs_search |= could_improve && backoff_is_over(&monitor->searching, is_urgent);
}
