/* The DRM module: every card that there is, and the kernel's news of them. */
#include "hal/drm/card.h"
#include "hal/open_error.h"
#include "hal/worker.h"

#include <errno.h>
#include <glob.h>
#include <linux/netlink.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>
#include <xf86drm.h>

struct drm {
	struct lamina_hal_device device;
	const struct lamina_hal_host *host;
	struct list cards;
	int uevents;
	struct lamina_hal_watch *watch;
};

static void add_card(struct drm *drm, const char *path)
{
	struct card *card;
	list_for_each (card, &drm->cards, link)
		if (strcmp(card->path, path) == 0)
			return;
	if ((card = card_create(drm->host, path)))
		list_append(&drm->cards, &card->link);
}

static void remove_cards(struct drm *drm, bool all)
{
	struct card *card, *next;
	list_for_each_safe (card, next, &drm->cards, link) {
		if (all || card->is_gone || (card->kms.fd < 0 && access(card->path, F_OK) != 0)) {
			list_remove(&card->link);
			card_destroy(card);
		}
	}
}

static void find_cards(struct drm *drm)
{
	const char *given = drm->host->option(NULL, "device");
	glob_t found = { 0 };
	if (given)
		add_card(drm, given);
	else
		glob("/dev/dri/card[0-9]*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		add_card(drm, found.gl_pathv[i]);
	globfree(&found);
}

static void review(struct lamina_hal_device *device, uint32_t news)
{
	struct drm *drm = container_of(device, struct drm, device);
	remove_cards(drm, false);
	find_cards(drm);
	struct card *card;
	list_for_each (card, &drm->cards, link)
		card_review(card, news);
}

/* The value of `key`, which ends in '=', among the strings of an event; or NULL. */
static const char *field(const char *message, size_t length, const char *key)
{
	for (const char *text = message; text < message + length; text += strlen(text) + 1)
		if (strncmp(text, key, strlen(key)) == 0)
			return text + strlen(key);
	return NULL;
}

/* An event is only a hint to look, so it does not matter who sent it. */
static void on_uevent(void *data)
{
	struct drm *drm = data;
	char message[4096];
	for (ssize_t got; (got = recv(drm->uevents, message, sizeof message - 1, 0)) > 0;) {
		size_t length = (size_t)got;
		message[length] = '\0';
		const char *subsystem = field(message, length, "SUBSYSTEM="),
			   *number = field(message, length, "MINOR="),
			   *connector = field(message, length, "CONNECTOR=");
		if (!subsystem || strcmp(subsystem, "drm") != 0)
			continue;
		struct card *card;
		struct stat node;
		list_for_each (card, &drm->cards, link)
			if (!number || stat(card->path, &node) != 0 ||
				minor(node.st_rdev) == strtoul(number, NULL, 10))
				card_note_change(
					card, connector ? (uint32_t)strtoul(connector, NULL, 10) : 0);
		drm->host->review_soon();
	}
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
	struct card *card;
	list_for_each (card, &container_of(device, struct drm, device)->cards, link)
		card_set_active(card, active);
}

/* The console cannot set its mode while the card has a master. */
static void abandon(struct lamina_hal_device *device)
{
	const struct card *card;
	list_for_each (card, &container_of(device, struct drm, device)->cards, link)
		ioctl(card->kms.fd, DRM_IOCTL_DROP_MASTER, NULL);
}

static void drm_close(struct lamina_hal_device *device)
{
	struct drm *drm = container_of(device, struct drm, device);
	remove_cards(drm, true);
	drm->host->unwatch(drm->watch);
	if (drm->uevents >= 0)
		close(drm->uevents);
	free(drm);
}

/* One card after the other, so that their displays come in order. Returns 0 or an errno. */
static int start(struct drm *drm, char *error, size_t error_size)
{
	int cause = ENOENT;
	open_error_describe(error, error_size, "/dev/dri/card0", cause);
	find_cards(drm);
	bool works = false;
	struct card *card;
	list_for_each (card, &drm->cards, link) {
		card_review(card, 0);
		worker_settle(&card->worker);
		works |= card->cause == 0;
		/* A card that only renders is not the one that the user is after. */
		if (cause == ENOENT || cause == ENODEV) {
			cause = card->cause;
			snprintf(error, error_size, "%s", card->fault);
		}
	}
	if (works)
		drm->host->take_console();
	return works ? 0 : cause;
}

static struct lamina_hal_device *drm_open(const struct lamina_hal_host *host, char *error, size_t error_size)
{
	snprintf(error, error_size, "out of memory");
	struct drm *drm = malloc(sizeof *drm);
	if (!drm)
		return NULL;
	*drm = (struct drm){ { sizeof drm->device, drm_close, set_active, abandon, review }, host };
	list_init(&drm->cards);
	listen_for_uevents(drm);
	int cause = host->has_started ? 0 : start(drm, error, error_size);
	if (cause == 0)
		return &drm->device;
	drm_close(&drm->device);
	errno = cause;
	return NULL;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "drm",
	.open = drm_open,
};
