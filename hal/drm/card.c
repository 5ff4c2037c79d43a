#include "hal/drm/card.h"
#include "hal/base/base.h"
#include "hal/drm/connector.h"
#include "hal/drm/output.h"
#include "hal/drm/property.h"
#include "hal/open_error.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <xf86drm.h>

static void on_flip(
	int fd, unsigned sequence, unsigned seconds, unsigned microseconds, unsigned crtc, void *data)
{
	struct card *card = data;
	for (int i = 0; i < MAX_CRTCS; i++)
		if (card->outputs[i] && card->outputs[i]->crtc == crtc)
			card->host->vsync(
				&card->outputs[i]->display, seconds * SECOND + microseconds * INT64_C(1000));
}

static void on_readable(void *data)
{
	struct card *card = data;
	drmEventContext context = { .version = 3, .page_flip_handler2 = on_flip };
	if (drmHandleEvent(card->fd, &context) == 0 || errno == EAGAIN || errno == EINTR)
		return;
	/* It would wake the loop without end. The next scan reports the card as gone. */
	card->host->unwatch(card->watch);
	card->watch = NULL;
}

/* Returns 0 or an errno, with the cause in `error`. */
static int claim(struct card *card, char *error, size_t error_size)
{
	uint64_t has_dumb_buffers = 0;
	if (!drmIsKMS(card->fd) || drmGetCap(card->fd, DRM_CAP_DUMB_BUFFER, &has_dumb_buffers) != 0 ||
		!has_dumb_buffers) {
		snprintf(error, error_size,
			"%s cannot drive a display; name another card with --device, or use --backend fbdev",
			card->path);
		return ENODEV;
	}
	if (!drmIsMaster(card->fd) && drmSetMaster(card->fd) != 0) {
		open_error_describe(error, error_size, card->path, EBUSY);
		return EBUSY;
	}
	const char *atomic = card->host->option(NULL, "atomic");
	drmSetClientCap(card->fd, DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1);
	card->is_atomic = (!atomic || strcmp(atomic, "no") != 0) &&
		drmSetClientCap(card->fd, DRM_CLIENT_CAP_ATOMIC, 1) == 0;
	if ((card->watch = card->host->watch(card->fd, on_readable, card)))
		return 0;
	snprintf(error, error_size, "cannot watch %s: out of memory or descriptors", card->path);
	return ENOMEM;
}

struct card *card_open(const struct lamina_hal_host *host, const char *path, char *error, size_t error_size)
{
	struct card *card = malloc(sizeof *card);
	int fd = card ? host->open_device(path) : -ENOMEM;
	if (fd < 0) {
		free(card);
		open_error_describe(error, error_size, path, -fd);
		return NULL;
	}
	*card = (struct card){ .host = host, .fd = fd };
	snprintf(card->path, sizeof card->path, "%s", path);
	int cause = claim(card, error, error_size);
	if (cause == 0)
		return card;
	card_close(card);
	errno = cause;
	return NULL;
}

static void remove_output(struct card *card, int index)
{
	struct output *output = card->outputs[index];
	card->outputs[index] = NULL;
	card->failed = 0; /* a CRTC is free again */
	if (output)
		card->host->disconnected(&output->display);
	output_destroy(output);
}

void card_close(struct card *card)
{
	if (!card)
		return;
	for (int i = 0; i < MAX_CRTCS; i++)
		remove_output(card, i);
	card->host->unwatch(card->watch);
	card->host->close_device(card->fd);
	free(card);
}

static bool is_enabled(const struct card *card, const drmModeConnector *connector)
{
	return strcmp(card->host->option(connector_name(connector).text, "enabled"), "yes") == 0;
}

bool card_has_monitor(const struct card *card)
{
	bool found = false;
	drmModeRes *resources = drmModeGetResources(card->fd);
	for (int i = 0; resources && i < resources->count_connectors && !found; i++) {
		drmModeConnector *connector = drmModeGetConnector(card->fd, resources->connectors[i]);
		found = connector_has_monitor(connector) && is_enabled(card, connector);
		drmModeFreeConnector(connector);
	}
	drmModeFreeResources(resources);
	return found;
}

bool card_has_outputs(const struct card *card)
{
	for (int i = 0; i < MAX_CRTCS; i++)
		if (card->outputs[i])
			return true;
	return false;
}

/* The CRTC that lights the connector now, so that no mode need be set; else any that is free; or -1. */
static int choose_crtc(
	const struct card *card, const drmModeRes *resources, const drmModeConnector *connector)
{
	int chosen = -1;
	for (int i = 0; i < connector->count_encoders; i++) {
		drmModeEncoder *encoder = drmModeGetEncoder(card->fd, connector->encoders[i]);
		for (int j = 0; encoder && j < MIN(resources->count_crtcs, MAX_CRTCS); j++) {
			bool is_current = encoder->encoder_id == connector->encoder_id &&
				encoder->crtc_id == resources->crtcs[j];
			if (!card->outputs[j] && (encoder->possible_crtcs >> j & 1) &&
				(chosen < 0 || is_current))
				chosen = j;
		}
		drmModeFreeEncoder(encoder);
	}
	return chosen;
}

static bool add_output(struct card *card, const drmModeRes *resources, const drmModeConnector *connector)
{
	int index = choose_crtc(card, resources, connector);
	if (index < 0) {
		card->host->log(LAMINA_HAL_WARNING, "%s is not used: %s can drive no more displays",
			connector_name(connector).text, card->path);
		return false;
	}
	if (!(card->outputs[index] = output_create(card, connector, resources->crtcs[index], index)))
		return false;
	card->host->connected(&card->outputs[index]->display);
	return true;
}

static drmModeConnector *get_connector(const struct card *card, uint32_t id, bool probe)
{
	return probe ? drmModeGetConnector(card->fd, id) : drmModeGetConnectorCurrent(card->fd, id);
}

static void review_output(struct card *card, int index, bool probe)
{
	struct output *output = card->outputs[index];
	drmModeConnector *connector = get_connector(card, output->connector, probe);
	/* A monitor that was replugged may need its link trained again, and only a mode set does that. */
	if (!connector_has_monitor(connector) || !is_enabled(card, connector) ||
		!output_suits(output, connector) ||
		(probe && !output->needs_mode_set &&
			property_find(card->fd, output->connector, "link-status").value ==
				DRM_MODE_LINK_STATUS_BAD))
		remove_output(card, index);
	drmModeFreeConnector(connector);
}

static void review_connector(struct card *card, const drmModeRes *resources, int index, bool probe)
{
	uint32_t id = resources->connectors[index];
	uint64_t bit = UINT64_C(1) << index % 64;
	for (int i = 0; i < MAX_CRTCS; i++)
		if (card->outputs[i] && card->outputs[i]->connector == id)
			return;
	/* To try again at every poll would stall the displays that work. */
	if (!probe && card->failed & bit)
		return;
	drmModeConnector *connector = get_connector(card, id, probe);
	if (!probe && connector && connector->connection == DRM_MODE_CONNECTED &&
		is_enabled(card, connector)) {
		/* The kernel notes a monitor by itself, but reads its modes only when asked. */
		drmModeFreeConnector(connector);
		connector = get_connector(card, id, true);
	}
	card->failed &= ~bit;
	if (!connector_has_monitor(connector)) {
		card->left_off &= ~bit;
	} else if (is_enabled(card, connector)) {
		card->failed |= add_output(card, resources, connector) ? 0 : bit;
	} else if (!(card->left_off & bit)) {
		card->left_off |= bit;
		card->host->log(LAMINA_HAL_INFO, "%s has a monitor, but the configuration leaves it off",
			connector_name(connector).text);
	}
	drmModeFreeConnector(connector);
}

/* A monitor that is not used would keep its last picture. */
static void switch_off_spare_crtcs(const struct card *card, const drmModeRes *resources)
{
	for (int i = 0; i < MIN(resources->count_crtcs, MAX_CRTCS); i++) {
		drmModeCrtc *crtc = card->outputs[i] ? NULL : drmModeGetCrtc(card->fd, resources->crtcs[i]);
		if (crtc && crtc->mode_valid)
			drmModeSetCrtc(card->fd, crtc->crtc_id, 0, 0, 0, NULL, 0, NULL);
		drmModeFreeCrtc(crtc);
	}
}

bool card_scan(struct card *card, bool probe)
{
	/* The calls on an unplugged card may feign success, but its node is unlinked. */
	struct stat status;
	bool is_there = card->watch && fstat(card->fd, &status) == 0 && status.st_nlink > 0;
	drmModeRes *resources = is_there ? drmModeGetResources(card->fd) : NULL;
	if (!resources)
		return false;
	for (int i = 0; i < MAX_CRTCS; i++)
		if (card->outputs[i])
			review_output(card, i, probe);
	for (int i = 0; i < resources->count_connectors; i++)
		review_connector(card, resources, i, probe);
	switch_off_spare_crtcs(card, resources);
	drmModeFreeResources(resources);
	return true;
}

void card_set_active(struct card *card, bool active)
{
	/* Under a seat daemon these fail, for it has done the same. */
	if (active)
		drmSetMaster(card->fd);
	else
		drmDropMaster(card->fd);
	for (int i = 0; i < MAX_CRTCS; i++)
		if (card->outputs[i])
			card->outputs[i]->needs_mode_set = true;
}
