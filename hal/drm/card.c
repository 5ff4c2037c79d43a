#include "hal/drm/card.h"
#include "hal/drm/connector.h"
#include "hal/drm/frames.h"
#include "hal/open_error.h"
#include "hal/worker.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <xf86drm.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare */
#define for_each_monitor(monitor, card) \
	for (struct monitor *monitor = (card)->monitors; (monitor) < (card)->monitors + MAX_CONNECTORS; \
		(monitor)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* From Linux 6.8, which older headers lack. */
enum { CLIENT_CAP_CURSOR_PLANE_HOTSPOT = 6 };

static void on_flip(
	int fd, unsigned sequence, unsigned seconds, unsigned microseconds, unsigned crtc, void *data)
{
	struct card *card = data;
	for_each_monitor (monitor, card)
		if (monitor->output && monitor->output->crtc == crtc)
			frames_flipped(monitor, sequence, seconds * SECOND + microseconds * INT64_C(1000));
}

static void on_readable(void *data)
{
	struct card *card = data;
	drmEventContext context = { .version = 3, .page_flip_handler2 = on_flip };
	if (drmHandleEvent(card->kms.fd, &context) == 0 || errno == EAGAIN || errno == EINTR)
		return;
	/* It would wake the loop without end. The next survey takes the card for gone. */
	card->host->unwatch(card->watch);
	card->watch = NULL;
}

static void destroy_retired(struct card *card)
{
	for (struct output *output; (output = card->retired);) {
		card->retired = output->next;
		output_destroy(output);
	}
}

/* Lets go of it, so that the console or a framebuffer can have it. */
static void close_card(struct card *card, int cause)
{
	worker_destroy(card->worker);
	card->worker = NULL;
	for_each_monitor (monitor, card) {
		output_destroy(monitor->ladder.output);
		monitor->ladder.output = NULL;
		monitor->searching = (struct backoff){ 0 };
		monitor_retire(monitor);
	}
	destroy_retired(card);
	card->host->unwatch(card->watch);
	card->watch = NULL;
	if (card->kms.fd >= 0)
		card->host->close_device(card->kms.fd);
	card->kms.fd = -1;
	card->cause = cause;
}

static void fail(struct card *card, int cause)
{
	close_card(card, cause);
	open_error_describe(card->fault, sizeof card->fault, card->path, cause);
	/* A node without a driver is nobody's loss. */
	bool is_absent = cause == ENOENT || cause == ENODEV || cause == ENXIO;
	card->host->trouble(card->path, LAMINA_HAL_ERROR, is_absent ? NULL : card->fault);
}

static void learn_driver(struct card *card)
{
	struct kms *kms = &card->kms;
	const char *atomic = card->host->option(NULL, "atomic");
	drmSetClientCap(kms->fd, DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1);
	kms->is_atomic = (!atomic || strcmp(atomic, "no") != 0) &&
		drmSetClientCap(kms->fd, DRM_CLIENT_CAP_ATOMIC, 1) == 0;
	/* A virtual machine's cursor plane is hidden from those who do not tell it the hot spot. */
	bool has_hot_spot =
		kms->is_atomic && drmSetClientCap(kms->fd, CLIENT_CAP_CURSOR_PLANE_HOTSPOT, 1) == 0;
	/* No test commit shows these. The first is QEMU's standard VGA. */
	drmVersion *driver = drmGetVersion(kms->fd);
	const char *name = driver ? driver->name : "";
	kms->wipes_memory = strcmp(name, "bochs-drm") == 0;
	kms->keeps_format = strcmp(name, "mxsfb-drm") == 0 || strcmp(name, "imx-lcdif") == 0;
	kms->multiplies_alpha = strcmp(name, "sun4i-drm") == 0;
	kms->garbles_turns = strcmp(name, "vkms") == 0;
	kms->scans_memory =
		strcmp(name, "i915") == 0 || strcmp(name, "xe") == 0 || strcmp(name, "amdgpu") == 0;
	kms->lacks_hot_spot = !has_hot_spot &&
		(strcmp(name, "virtio_gpu") == 0 || strcmp(name, "qxl") == 0 || strcmp(name, "vmwgfx") == 0 ||
			strcmp(name, "vboxvideo") == 0);
	drmFreeVersion(driver);
	struct stat status;
	kms->device_number = fstat(kms->fd, &status) == 0 ? status.st_rdev : 0;
}

static void open_card(struct card *card)
{
	const struct lamina_hal_host *host = card->host;
	int fd = card->kms.fd = host->open_device(card->path);
	uint64_t has_dumb_buffers = 0;
	if (fd < 0) {
		fail(card, -fd);
	} else if (!drmIsKMS(fd) || drmGetCap(fd, DRM_CAP_DUMB_BUFFER, &has_dumb_buffers) != 0 ||
		!has_dumb_buffers) {
		fail(card, ENODEV);
		snprintf(card->fault, sizeof card->fault,
			"%s cannot drive a display; name another card with --device, or use --backend fbdev",
			card->path);
		card->awaits_change = true;
	} else if (!(card->watch = host->watch(fd, on_readable, card)) ||
		!(card->worker = worker_create(host))) {
		fail(card, ENOMEM);
	} else {
		learn_driver(card);
		card->to_probe = UINT32_MAX;
		card->cause = 0;
		card->has_failed = false;
	}
}

/* A monitor that is not used would keep its last picture. One that is keeps the console until it has ours. */
static void assign_crtcs(struct card *card)
{
	uint32_t wanted = 0, in_use = 0;
	int crtcs[MAX_CONNECTORS];
	for (int i = 0; i < MAX_CONNECTORS; i++) {
		const struct monitor *monitor = &card->monitors[i];
		crtcs[i] = monitor->output ? monitor->output->crtc_index : monitor->sighting->crtc;
		wanted |= (uint32_t)monitor->is_wanted << i;
		if (monitor->is_wanted && monitor->sighting->crtc >= 0)
			in_use |= 1U << monitor->sighting->crtc;
	}
	survey_match(&card->survey, wanted, crtcs);
	for (int i = 0; i < MAX_CONNECTORS; i++)
		card->monitors[i].crtc = crtcs[i];
	card->spare_crtcs = 0;
	for (int i = 0; i < card->survey.crtc_count; i++)
		card->spare_crtcs |= card->survey.crtcs[i].mode_valid ? ~in_use & 1U << i : 0;
}

static void take_survey(void *data)
{
	struct card *card = data;
	survey_take(&card->survey, card->kms.fd);
}

static void on_surveyed(void *data)
{
	struct card *card = data;
	if (!card->survey.is_there || !card->watch) {
		card->host->log(LAMINA_HAL_WARNING, "%s is gone", card->path);
		card->is_gone = true;
		fail(card, ENODEV);
		card->host->review_soon();
		return;
	}
	bool is_of_use = false, senses_one = false;
	for_each_monitor (monitor, card)
		senses_one |= connector_has_monitor(monitor->sighting->connector);
	for_each_monitor (monitor, card)
		is_of_use |= monitor_read(monitor, senses_one);
	if (is_of_use && !card->survey.is_master) {
		fail(card, EBUSY);
		return;
	}
	card->host->trouble(card->path, LAMINA_HAL_ERROR, NULL);
	if (!is_of_use) {
		close_card(card, 0);
		card->awaits_change = true;
		return;
	}
	card->host->take_console();
	assign_crtcs(card);
	for_each_monitor (monitor, card) {
		if (card->survey.was_regained)
			monitor->is_set = false;
		monitor_review(monitor, card->is_urgent);
	}
	card_advance(card);
}

static void tidy(void *data)
{
	struct card *card = data;
	for (int i = 0; i < card->survey.crtc_count; i++)
		if (card->spare_crtcs >> i & 1)
			drmModeSetCrtc(card->kms.fd, card->survey.crtcs[i].crtc_id, 0, 0, 0, NULL, 0, NULL);
	card->spare_crtcs = 0;
	destroy_retired(card);
}

static void on_tidied(void *data)
{
	card_advance(data);
}

/* Its framebuffer may do what it cannot. */
static void give_up(struct card *card)
{
	close_card(card, EAGAIN);
	backoff_lengthen(&card->reopening);
	card->host->review_soon();
}

void card_advance(struct card *card)
{
	if (!card->worker || worker_is_busy(card->worker) || !card->is_active)
		return;
	struct monitor *to_commit = NULL, *to_tint = NULL, *to_search = NULL;
	uint32_t free_crtcs = UINT32_MAX;
	bool has_output = false;
	card->is_setting_mode = false;
	for_each_monitor (monitor, card) {
		frames_take_turn(monitor);
		to_commit = !to_commit && monitor->needs_commit ? monitor : to_commit;
		to_tint = monitor->gamma.is_due && monitor->is_set ? monitor : to_tint;
		to_search = !to_search && monitor->needs_search && monitor->crtc >= 0 ? monitor : to_search;
		free_crtcs &= monitor->crtc >= 0 ? ~(1U << monitor->crtc) : UINT32_MAX;
		has_output |= monitor->output != NULL;
	}
	card->is_setting_mode = card->retired || card->spare_crtcs || to_commit || to_tint;
	if (card->retired || card->spare_crtcs) {
		worker_start(card->worker, tidy, on_tidied, card);
	} else if (to_commit) {
		frames_start_commit(to_commit);
	} else if (to_tint) {
		frames_start_gamma(to_tint);
	} else if (to_search) {
		monitor_start_search(to_search, free_crtcs);
	} else if (card->has_failed && !has_output) {
		give_up(card);
	} else if (card->needs_survey) {
		card->survey.to_probe = card->to_probe;
		card->to_probe = 0;
		card->needs_survey = card->has_failed = false;
		for (int i = 0; i < MAX_CONNECTORS; i++)
			card->connector_ids[i] = card->survey.connectors[i].id;
		worker_start(card->worker, take_survey, on_surveyed, card);
	}
}

void card_review(struct card *card, uint32_t news)
{
	card->is_urgent = news & LAMINA_HAL_DARK;
	if (card->kms.fd < 0 && !card->awaits_change && backoff_is_over(&card->reopening, card->is_urgent))
		open_card(card);
	/* Some drivers notice a monitor only when they are asked. That can flicker, so not while one is lit.
	 */
	if (news & (LAMINA_HAL_DARK | LAMINA_HAL_DISTURBED))
		card->to_probe = UINT32_MAX;
	if (news & LAMINA_HAL_DISTURBED)
		for_each_monitor (monitor, card)
			monitor->is_set = false;
	card->needs_survey = true;
	card_advance(card);
}

void card_note_change(struct card *card, uint32_t connector)
{
	uint32_t named = 0;
	for (int i = 0; i < MAX_CONNECTORS && connector; i++)
		named |= (uint32_t)(card->connector_ids[i] == connector) << i;
	card->to_probe |= named ? named : UINT32_MAX;
	card->awaits_change = false;
	card->reopening = (struct backoff){ 0 };
	card->needs_survey = true;
}

void card_set_active(struct card *card, bool active)
{
	card->is_active = active;
	if (active) {
		card_review(card, LAMINA_HAL_DISTURBED);
		return;
	}
	worker_settle(&card->worker);
	for_each_monitor (monitor, card)
		frames_pause(monitor);
	/* Under a seat daemon this fails, for it has done the same. */
	if (card->kms.fd >= 0)
		drmDropMaster(card->kms.fd);
}

struct card *card_create(const struct lamina_hal_host *host, const char *path)
{
	struct card *card = calloc(1, sizeof *card);
	if (!card)
		return NULL;
	card->host = host;
	card->kms.fd = -1;
	card->is_active = true;
	snprintf(card->path, sizeof card->path, "%s", path);
	for (int i = 0; i < MAX_CONNECTORS; i++)
		card->monitors[i] = (struct monitor){ card, &card->survey.connectors[i], .crtc = -1 };
	return card;
}

void card_destroy(struct card *card)
{
	close_card(card, 0);
	for_each_monitor (monitor, card)
		monitor_forget(monitor);
	card->host->trouble(card->path, LAMINA_HAL_ERROR, NULL);
	survey_finish(&card->survey);
	free(card);
}
