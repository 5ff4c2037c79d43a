#include "hal/drm/card.h"
#include "hal/drm/commit.h"
#include "hal/drm/connector.h"
#include "hal/worker.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <xf86drm.h>

/* The kernel itself gives up on a flip after so long. E-paper in the cold takes several seconds. */
#define LONGEST_FLIP (10 * SECOND)

static struct monitor *monitor_of(struct lamina_hal_display *display)
{
	return container_of(display, struct output, display)->owner;
}

static void end_post(struct monitor *monitor, uint64_t vblank_count, int64_t time)
{
	/* Drivers that only feign a vertical blank leave its count at 0. */
	struct lamina_hal_display *display = &monitor->output->display;
	display->traits &= ~(uint32_t)LAMINA_HAL_TRUE_VSYNC;
	display->traits |= vblank_count && vblank_count != monitor->vblank_count ? LAMINA_HAL_TRUE_VSYNC : 0;
	monitor->vblank_count = vblank_count;
	monitor->owes = OWES_NOTHING;
	monitor->card->host->vsync(display, time);
}

void monitor_flipped(struct monitor *monitor, uint64_t vblank_count, int64_t time)
{
	if (monitor->owes == OWES_FLIP)
		end_post(monitor, vblank_count, time);
}

/* Failing this, a commit that blocks waits for a driver that is busy, mends whatever made the flip fail, and
 * serves one that cannot flip. */
static void try_flip(struct monitor *monitor, const struct lamina_hal_rect *rects, int count)
{
	monitor->awaits_turn = monitor->is_set && monitor->card->is_setting_mode;
	if (!monitor->is_set || monitor->awaits_turn || !backoff_is_over(&monitor->flipping, false) ||
		commit_flip(monitor->output, monitor->page, rects, count, monitor->card) != 0)
		return;
	monitor->owes = OWES_FLIP;
	monitor->needs_commit = false;
	monitor->flipped_at = time_now();
}

void monitor_take_turn(struct monitor *monitor)
{
	if (monitor->awaits_turn && monitor->owes == OWES_COMMIT)
		try_flip(monitor, NULL, 0);
	monitor->awaits_turn = false;
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	struct monitor *monitor = monitor_of(display);
	monitor->page = page;
	monitor->owes = OWES_COMMIT;
	monitor->needs_commit = true;
	try_flip(monitor, rects, count);
	if (monitor->needs_commit)
		card_advance(monitor->card);
	return LAMINA_HAL_POST_PENDING;
}

/* It is the next frame that switches it on, so that no stale one shows. */
static int set_power(struct lamina_hal_display *display, bool on)
{
	struct monitor *monitor = monitor_of(display);
	monitor->is_on = on;
	monitor->is_set = false;
	if (monitor->owes != OWES_COMMIT)
		monitor->page = -1;
	monitor->needs_commit = !on || monitor->owes == OWES_COMMIT;
	/* Not at once: the host's write to the backlight would wait for the whole of the power-down. */
	monitor->card->host->review_soon();
	return 0;
}

static void dump(struct lamina_hal_display *display, char *text, size_t size)
{
	const struct output *output = monitor_of(display)->output;
	snprintf(text, size, "%s, CRTC %u, plane %u%s", output->kms.is_atomic ? "atomic" : "legacy",
		output->crtc, output->plane,
		output->kms.is_atomic && output->damage_property ? ", damage clips" : "");
}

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
	monitor->needs_commit = monitor->commit.is_running = false;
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

static void commit(void *data)
{
	struct monitor *monitor = data;
	const struct output *output = monitor->output;
	struct commit *commit = &monitor->commit;
	if (!drmIsMaster(output->kms.fd))
		drmSetMaster(output->kms.fd);
	commit->result = commit->is_on ? commit_mode(output, commit->page) : commit_off(output);
	if (commit->result != 0 || !commit->is_on ||
		drmCrtcGetSequence(
			output->kms.fd, output->crtc, &commit->vblank_count, &commit->vblank_time) != 0)
		commit->vblank_count = commit->vblank_time = 0;
}

static void on_refused(struct monitor *monitor, int cause)
{
	/* The survey sees to a card that is another's, or gone. */
	if (cause == EACCES || cause == EPERM || cause == ENODEV) {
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

static void on_committed(void *data)
{
	struct monitor *monitor = data;
	const struct commit *commit = &monitor->commit;
	if (monitor->card->kms.wipes_memory && !monitor->is_set && commit->is_on && commit->result == 0)
		monitor->card->host->repaint(&monitor->output->display);
	monitor->is_set = commit->is_on && commit->result == 0 && monitor->is_on && monitor->page >= 0;
	if (monitor->owes == OWES_COMMIT && !monitor->needs_commit)
		end_post(monitor, commit->vblank_count,
			commit->vblank_count ? (int64_t)commit->vblank_time : 0);
	if (commit->is_on && commit->result == 0) {
		monitor->was_shown = true;
		monitor->refusals = 0;
		report_lit(monitor);
	} else if (commit->is_on) {
		on_refused(monitor, -commit->result);
	}
	monitor->commit.is_running = false;
	card_advance(monitor->card);
}

void monitor_start_commit(struct monitor *monitor)
{
	monitor->needs_commit = false;
	monitor->commit = (struct commit){ true, monitor->is_on, monitor->page };
	worker_start(monitor->card->worker, commit, on_committed, monitor);
}

static const char *option(const struct monitor *monitor, const char *key)
{
	return monitor->card->host->option(monitor->name, key);
}

static void connect_output(struct monitor *monitor, struct output *output)
{
	static const struct lamina_hal_display_ops ops = { sizeof ops, post, set_power, .dump = dump };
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
	output->display.ops = &ops;
	snprintf(output->display.name, sizeof output->display.name, "%s", monitor->name);
	snprintf(output->display.device, sizeof output->display.device, "%s", monitor->card->path);
	monitor->output = output;
	monitor->crtc = output->crtc_index;
	monitor->rung = ladder->rung;
	monitor->is_best = ladder->is_best;
	monitor->is_on = true;
	monitor->page = -1;
	monitor->is_set = monitor->was_shown = false;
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

void monitor_distrust(struct monitor *monitor)
{
	monitor->is_set = false;
}

void monitor_pause(struct monitor *monitor)
{
	if (monitor->owes == OWES_COMMIT)
		end_post(monitor, 0, 0);
	monitor->page = -1;
	monitor->needs_commit = false;
	/* The console's 32 bits would be read as ours. */
	const struct output *output = monitor->output;
	if (output && output->kms.keeps_format && format_by_code(output->display.format)->bytes != 4)
		commit_off(output);
}

/* A getty brings the console back even over a master, and a link that has failed needs a mode set. */
static bool hardware_agrees(const struct monitor *monitor)
{
	const struct output *output = monitor->output;
	const drmModeConnector *connector = monitor->sighting->connector;
	const drmModeCrtc *crtc = &monitor->card->survey.crtcs[output->crtc_index];
	bool is_on = connector_value(connector, output->power_property) == DRM_MODE_DPMS_ON;
	if (!monitor->is_on)
		return !is_on || monitor->sighting->crtc < 0;
	return monitor->page < 0 ||
		(monitor->is_set && is_on && crtc->mode_valid &&
			crtc->mode.hdisplay == output->mode.hdisplay &&
			crtc->mode.vdisplay == output->mode.vdisplay &&
			monitor->sighting->crtc == output->crtc_index &&
			(crtc->buffer_id == output->buffers[0].framebuffer ||
				crtc->buffer_id == output->buffers[1].framebuffer) &&
			connector_value(connector, output->link_property) == DRM_MODE_LINK_STATUS_GOOD);
}

static void review_frames(struct monitor *monitor)
{
	if (monitor->owes == OWES_FLIP && time_now() > monitor->flipped_at + LONGEST_FLIP) {
		monitor->card->host->log(
			LAMINA_HAL_WARNING, "%s: the driver never reported a flip", monitor->name);
		monitor->flipping.delay = MAX(monitor->flipping.delay, 3 * LONGEST_FLIP);
		backoff_lengthen(&monitor->flipping);
		monitor->owes = OWES_COMMIT;
		monitor->needs_commit = true;
	}
	if (!hardware_agrees(monitor)) {
		monitor->is_set = false;
		monitor->needs_commit = true;
	}
	if (monitor->is_on && monitor->page < 0) {
		monitor->needs_commit = false;
		if (monitor->owes == OWES_COMMIT)
			end_post(monitor, 0, 0);
	}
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
		review_frames(monitor);
	/* Memory or bandwidth may have come free. */
	bool could_improve =
		!monitor->output || (!monitor->is_best && monitor->rung > monitor->ladder.first_rung);
	monitor->needs_search |= could_improve && backoff_is_over(&monitor->searching, is_urgent);
}
