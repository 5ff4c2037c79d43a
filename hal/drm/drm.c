/* The DRM module: chooses a card, and notices when monitors or the card itself come and go. */
#include "hal/base/base.h"
#include "hal/drm/card.h"
#include "hal/open_error.h"

#include <errno.h>
#include <linux/netlink.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>
#include <xf86drm.h>

/* Containers get no events from the kernel, and some drivers send none. */
#define POLL_PERIOD (2 * SECOND)

enum { MAX_CARDS = 16, ERROR_SIZE = 320 };

struct drm {
	struct lamina_hal_device device;
	const struct lamina_hal_host *host;
	struct card *card; /* NULL while the device is gone */
	bool is_active;
	struct lamina_hal_timer *poll;
	int uevents;
	struct lamina_hal_watch *watch;
};

/* The first card with a monitor; else `idle`, a card without one that is open already; else the first
 * that can drive a display. The others are closed. Fails as card_open does. */
static struct card *choose_card(
	const struct lamina_hal_host *host, struct card *idle, char *error, size_t size)
{
	const char *given = host->option(NULL, "device");
	if (given)
		return idle ? idle : card_open(host, given, error, size);
	int cause = ENOENT;
	open_error_describe(error, size, "/dev/dri/card0", cause);
	for (int i = 0; i < MAX_CARDS; i++) {
		char path[32], fault[ERROR_SIZE];
		snprintf(path, sizeof path, "/dev/dri/card%d", i);
		if (idle && strcmp(idle->path, path) == 0)
			continue;
		struct card *card = card_open(host, path, fault, sizeof fault);
		if (card && card_has_monitor(card)) {
			card_close(idle);
			return card;
		}
		/* A card that only renders is not the one that the user is after. */
		if (!card && errno != ENOENT && (cause == ENOENT || cause == ENODEV)) {
			cause = errno;
			snprintf(error, size, "%s", fault);
		}
		if (idle)
			card_close(card);
		else
			idle = card;
	}
	errno = cause;
	return idle;
}

static void scan(struct drm *drm, bool probe)
{
	if (!drm->is_active)
		return;
	/* While nothing is shown, a probe that blocks or flickers does no harm. */
	if (drm->card && !card_scan(drm->card, probe || !card_has_outputs(drm->card))) {
		drm->host->log(LAMINA_HAL_WARNING, "%s is gone; waiting for a card", drm->card->path);
		card_close(drm->card);
		drm->card = NULL;
	}
	if (!drm->card || !card_has_outputs(drm->card)) {
		char error[ERROR_SIZE];
		int before = drm->card ? drm->card->fd : -1;
		drm->card = choose_card(drm->host, drm->card, error, sizeof error);
		if (drm->card && drm->card->fd != before)
			card_scan(drm->card, true);
	}
	drm->host->timer_set(drm->poll, drm->host->now() + POLL_PERIOD);
}

static void on_poll(void *data)
{
	scan(data, false);
}

/* An event is only a hint to look, so it does not matter who sent it. */
static void on_uevent(void *data)
{
	static const char ours[] = "SUBSYSTEM=drm";
	struct drm *drm = data;
	char message[4096];
	bool concerns_us = false;
	for (ssize_t length; (length = recv(drm->uevents, message, sizeof message, 0)) > 0;)
		concerns_us |= memmem(message, (size_t)length, ours, sizeof ours) != NULL;
	if (concerns_us)
		scan(drm, true);
}

/* These are the kernel's own, and so need no udev. */
static void listen_for_uevents(struct drm *drm)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	drm->uevents = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT);
	if (drm->uevents >= 0 && bind(drm->uevents, (struct sockaddr *)&kernel, sizeof kernel) == 0)
		drm->watch = drm->host->watch(drm->uevents, on_uevent, drm);
}

static void set_active(struct lamina_hal_device *device, bool active)
{
	struct drm *drm = container_of(device, struct drm, device);
	drm->is_active = active;
	if (drm->card)
		card_set_active(drm->card, active);
	scan(drm, true);
}

/* The console cannot set its mode while the card has a master. */
static void abandon(struct lamina_hal_device *device)
{
	const struct drm *drm = container_of(device, struct drm, device);
	if (drm->card)
		ioctl(drm->card->fd, DRM_IOCTL_DROP_MASTER, NULL);
}

static void drm_close(struct lamina_hal_device *device)
{
	struct drm *drm = container_of(device, struct drm, device);
	card_close(drm->card);
	drm->host->unwatch(drm->watch);
	if (drm->uevents >= 0)
		close(drm->uevents);
	drm->host->timer_destroy(drm->poll);
	free(drm);
}

static struct lamina_hal_device *drm_open(const struct lamina_hal_host *host, char *error, size_t error_size)
{
	snprintf(error, error_size, "out of memory or descriptors");
	struct drm *drm = malloc(sizeof *drm);
	if (!drm)
		return NULL;
	*drm = (struct drm){ { sizeof drm->device, drm_close, set_active, abandon }, host, .is_active = true,
		.poll = host->timer_create(on_poll, drm), .uevents = -1 };
	if (!drm->poll || !(drm->card = choose_card(host, NULL, error, error_size))) {
		int cause = errno;
		drm_close(&drm->device);
		errno = cause;
		return NULL;
	}
	host->take_console();
	listen_for_uevents(drm);
	scan(drm, true);
	return &drm->device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "drm",
	.open = drm_open,
};
