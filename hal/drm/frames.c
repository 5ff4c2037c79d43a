#include "hal/drm/frames.h"
#include "hal/drm/card.h"
#include "hal/drm/commit.h"
#include "hal/drm/connector.h"
#include "hal/drm/gamma.h"
#include "hal/drm/memory.h"
#include "hal/worker.h"

#include <stdio.h>
#include <stdlib.h>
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

void frames_flipped(struct monitor *monitor, uint64_t vblank_count, int64_t time)
{
	if (monitor->owes == OWES_FLIP)
		end_post(monitor, vblank_count, time);
}

static bool can_flip(const struct monitor *monitor)
{
	return monitor->is_set && !monitor->card->is_setting_mode &&
		backoff_is_over(&monitor->flipping, false);
}

static void await_flip(struct monitor *monitor)
{
	monitor->owes = OWES_FLIP;
	monitor->needs_commit = false;
	monitor->flipped_at = time_now();
}

/* Failing this, a commit that blocks waits for a driver that is busy, mends whatever made the flip fail, and
 * serves one that cannot flip. */
static void try_flip(struct monitor *monitor, const struct lamina_hal_rect *rects, int count)
{
	monitor->awaits_turn = monitor->is_set && monitor->card->is_setting_mode;
	struct output *output = monitor->output;
	if (can_flip(monitor) &&
		(output->planes.in_use
				? planes_flip_to_page(output, monitor->page, monitor->card)
				: commit_flip(output, monitor->page, rects, count, monitor->card)) == 0)
		await_flip(monitor);
}

void frames_take_turn(struct monitor *monitor)
{
	if (monitor->awaits_turn && monitor->owes == OWES_COMMIT)
		try_flip(monitor, NULL, 0);
	monitor->awaits_turn = false;
	if (monitor->output)
		framebuffers_sweep(&monitor->output->framebuffers, monitor->output->kms.fd, false);
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	struct monitor *monitor = monitor_of(display);
	monitor->page = page;
	monitor->is_on_planes = false;
	monitor->owes = OWES_COMMIT;
	monitor->needs_commit = true;
	try_flip(monitor, rects, count);
	if (monitor->needs_commit)
		card_advance(monitor->card);
	return LAMINA_HAL_POST_PENDING;
}

static uint32_t planes_of_others(const struct monitor *monitor)
{
	uint32_t taken = 0;
	for (int i = 0; i < MAX_CONNECTORS; i++) {
		const struct monitor *other = &monitor->card->monitors[i];
		taken |= other->output && other != monitor ? planes_taken_by(monitor->output, other->output)
							   : 0;
	}
	return taken;
}

static enum lamina_hal_verdict test_layers(
	struct lamina_hal_display *display, const struct lamina_hal_layer *const *layers, int count)
{
	struct monitor *monitor = monitor_of(display);
	if (!can_flip(monitor))
		return LAMINA_HAL_NOT_NOW;
	uint32_t taken = planes_of_others(monitor);
	enum lamina_hal_verdict verdict = planes_test(monitor->output, layers, count, taken);
	monitor->missed_planes |= verdict == LAMINA_HAL_REFUSED ? taken : 0;
	return verdict;
}

static enum lamina_hal_post_result post_layers(
	struct lamina_hal_display *display, const struct lamina_hal_layer *const *layers, int count)
{
	struct monitor *monitor = monitor_of(display);
	if (!can_flip(monitor) || planes_flip(monitor->output, layers, count, monitor->card) != 0)
		return LAMINA_HAL_POST_FAILED;
	monitor->is_on_planes = true;
	await_flip(monitor);
	return LAMINA_HAL_POST_PENDING;
}

static void forget_buffer(struct lamina_hal_display *display, uint64_t id)
{
	const struct monitor *monitor = monitor_of(display);
	framebuffers_forget(&monitor->output->framebuffers, id);
	if (!monitor->card->is_setting_mode)
		framebuffers_sweep(&monitor->output->framebuffers, monitor->output->kms.fd, false);
}

static int allocate(struct lamina_hal_display *display, uint32_t kind, uint32_t format, int32_t row_bytes,
	int32_t rows, int32_t *stride)
{
	return memory_allocate(monitor_of(display), kind, format, row_bytes, rows, stride);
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

static void set_gamma(struct lamina_hal_display *display, const uint16_t *ramps)
{
	struct monitor *monitor = monitor_of(display);
	size_t size = 3 * (size_t)display->gamma_size * sizeof *ramps;
	uint16_t *copy = ramps ? malloc(size) : NULL;
	free(monitor->gamma.ramps);
	monitor->gamma.ramps = copy ? memcpy(copy, ramps, size) : NULL;
	monitor->gamma.is_due = monitor->gamma.is_new = true;
	card_advance(monitor->card);
}

static void load_gamma(void *data)
{
	struct monitor *monitor = data;
	monitor->gamma.result = gamma_load(monitor->output);
}

static void on_gamma_loaded(void *data)
{
	struct monitor *monitor = data;
	if (monitor->gamma.result != 0)
		monitor->card->host->log(LAMINA_HAL_WARNING, "%s refuses a gamma table: %s", monitor->name,
			strerror(-monitor->gamma.result));
	card_advance(monitor->card);
}

void frames_start_gamma(struct monitor *monitor)
{
	struct gamma_change *change = &monitor->gamma;
	if (change->is_new) {
		free(monitor->output->gamma);
		monitor->output->gamma = change->ramps;
	}
	*change = (struct gamma_change){ 0 };
	worker_start(monitor->card->worker, load_gamma, on_gamma_loaded, monitor);
}

static void dump(struct lamina_hal_display *display, char *text, size_t size)
{
	const struct output *output = monitor_of(display)->output;
	snprintf(text, size, "%s, CRTC %u, plane %u%s", output->kms.is_atomic ? "atomic" : "legacy",
		output->crtc, output->plane,
		output->kms.is_atomic && output->damage_property ? ", damage clips" : "");
}

const struct lamina_hal_display_ops *frames_ops(const struct output *output)
{
	static const struct lamina_hal_display_ops plain = { sizeof plain, post, set_power, .dump = dump,
		.set_gamma = set_gamma };
	static const struct lamina_hal_display_ops with_planes = { sizeof with_planes, post, set_power,
		.dump = dump, test_layers, post_layers, forget_buffer, allocate, set_gamma };
	return output->planes.count ? &with_planes : &plain;
}

static void commit(void *data)
{
	struct monitor *monitor = data;
	struct output *output = monitor->output;
	struct commit *commit = &monitor->commit;
	if (!drmIsMaster(output->kms.fd))
		drmSetMaster(output->kms.fd);
	commit->result = commit->is_on ? commit_mode(output, commit->page) : commit_off(output);
	framebuffers_sweep(&output->leaving, output->kms.fd, true);
	if (commit->result != 0 || !commit->is_on ||
		drmCrtcGetSequence(
			output->kms.fd, output->crtc, &commit->vblank_count, &commit->vblank_time) != 0)
		commit->vblank_count = commit->vblank_time = 0;
}

static void on_committed(void *data)
{
	struct monitor *monitor = data;
	const struct commit *commit = &monitor->commit;
	if (monitor->card->kms.wipes_memory && !monitor->is_set && commit->is_on && commit->result == 0)
		monitor->card->host->repaint(&monitor->output->display);
	/* Another master may have had the table meanwhile. */
	monitor->gamma.is_due |= !monitor->is_set && monitor->output->gamma;
	if (commit->had_planes && !commit->is_on)
		monitor->card->host->let_go(&monitor->output->display);
	monitor->is_set = commit->is_on && commit->result == 0 && monitor->is_on && monitor->page >= 0;
	if (monitor->owes == OWES_COMMIT && !monitor->needs_commit)
		end_post(monitor, commit->vblank_count,
			commit->vblank_count ? (int64_t)commit->vblank_time : 0);
	if (commit->is_on)
		monitor_judge(monitor, -commit->result);
	card_advance(monitor->card);
}

void frames_start_commit(struct monitor *monitor)
{
	monitor->needs_commit = false;
	struct output *output = monitor->output;
	monitor->commit =
		(struct commit){ monitor->is_on, monitor->page, .had_planes = output->planes.in_use };
	planes_reset(&output->planes);
	output->leaving = output->framebuffers;
	output->framebuffers = (struct framebuffers){ 0 };
	worker_start(monitor->card->worker, commit, on_committed, monitor);
}

void frames_pause(struct monitor *monitor)
{
	if (monitor->owes == OWES_COMMIT)
		end_post(monitor, 0, 0);
	monitor->page = -1;
	monitor->needs_commit = false;
	struct output *output = monitor->output;
	/* The next master might leave them on, and a seat daemon has taken away the right to commit. */
	if (output && output->planes.in_use) {
		framebuffers_sweep(&output->framebuffers, output->kms.fd, true);
		planes_reset(&output->planes);
		monitor->card->host->let_go(&output->display);
	}
	/* The console's 32 bits would be read as ours. */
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
				crtc->buffer_id == output->buffers[1].framebuffer ||
				framebuffers_know(&output->framebuffers, crtc->buffer_id)) &&
			connector_value(connector, output->link_property) == DRM_MODE_LINK_STATUS_GOOD);
}

void frames_review(struct monitor *monitor)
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
	if (monitor->missed_planes & ~planes_of_others(monitor)) {
		monitor->missed_planes = 0;
		monitor->card->host->repaint(&monitor->output->display);
	}
	if (monitor->is_on && monitor->needs_commit && monitor->is_on_planes) {
		monitor->page = -1;
		monitor->is_set = false;
		monitor->card->host->repaint(&monitor->output->display);
	}
	if (monitor->is_on && monitor->page < 0) {
		monitor->needs_commit = false;
		if (monitor->owes == OWES_COMMIT)
			end_post(monitor, 0, 0);
	}
}
