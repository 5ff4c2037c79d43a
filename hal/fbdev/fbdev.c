/* The fbdev module: every framebuffer that is nobody else's, as they come and go. */
#include "hal/fbdev/posting.h"
#include "hal/open_error.h"
#include "hal/worker.h"

#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

struct framebuffer {
	struct list link;
	struct panel panel;        /* its fd is negative while it is closed */
	char controller[PATH_MAX]; /* its device in sysfs, or empty */
	int cause;                 /* why it is closed: an errno; and in words */
	char fault[320];
	bool has_worked;
};

struct fbdev {
	struct lamina_hal_device device;
	const struct lamina_hal_host *host;
	struct list framebuffers;
};

static void let_go(struct panel *panel)
{
	panel_stop(panel);
	if (panel->fd >= 0)
		panel->host->close_device(panel->fd);
	panel->fd = -1;
}

static bool find_in_sysfs(const char *name, const char *link, char target[PATH_MAX])
{
	char path[96];
	snprintf(path, sizeof path, "/sys/class/graphics/%s/%s", name, link);
	return realpath(path, target);
}

static void add(struct fbdev *fbdev, const char *path)
{
	const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
	struct framebuffer *framebuffer;
	list_for_each (framebuffer, &fbdev->framebuffers, link)
		if (strncmp(framebuffer->panel.display.name, name,
			    sizeof framebuffer->panel.display.name - 1) == 0)
			return;
	if (!(framebuffer = calloc(1, sizeof *framebuffer)))
		return;
	struct panel *panel = &framebuffer->panel;
	panel->host = fbdev->host;
	panel->fd = -1;
	snprintf(panel->display.name, sizeof panel->display.name, "%.31s", name);
	snprintf(panel->display.device, sizeof panel->display.device, "%s", path);
	list_append(&fbdev->framebuffers, &framebuffer->link);
}

static void find(struct fbdev *fbdev)
{
	const char *given = fbdev->host->option(NULL, "device");
	glob_t found = { 0 };
	if (given) {
		add(fbdev, given);
		return;
	}
	glob("/dev/graphics/fb[0-9]*", 0, NULL, &found);
	glob("/dev/fb[0-9]*", found.gl_pathc ? GLOB_APPEND : 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		add(fbdev, found.gl_pathv[i]);
	globfree(&found);
}

static void remove_framebuffers(struct fbdev *fbdev, bool all)
{
	struct framebuffer *framebuffer, *next;
	list_for_each_safe (framebuffer, next, &fbdev->framebuffers, link) {
		struct panel *panel = &framebuffer->panel;
		if (!all && (panel->fd >= 0 || access(panel->display.device, F_OK) == 0))
			continue;
		let_go(panel);
		fbdev->host->trouble(panel->display.name, LAMINA_HAL_ERROR, NULL);
		list_remove(&framebuffer->link);
		free(framebuffer);
	}
}

static bool is_enabled(const struct lamina_hal_host *host, const char *name)
{
	return strcmp(host->option(name, "enabled"), "yes") == 0;
}

/* Whether it is the emulation of a card whose every connector the configuration switches off. */
static bool is_of_a_disabled_card(const struct lamina_hal_host *host, const char *name)
{
	char pattern[96];
	snprintf(pattern, sizeof pattern, "/sys/class/graphics/%s/device/drm/card*/card*-*", name);
	glob_t found = { 0 };
	bool is_disabled = glob(pattern, 0, NULL, &found) == 0;
	for (size_t i = 0; i < found.gl_pathc; i++)
		is_disabled &= !is_enabled(host, strchr(strrchr(found.gl_pathv[i], '/'), '-') + 1);
	globfree(&found);
	return is_disabled;
}

static bool is_wanted(const struct fbdev *fbdev, struct framebuffer *framebuffer)
{
	const struct lamina_hal_host *host = fbdev->host;
	const char *name = framebuffer->panel.display.name;
	if (host->option(NULL, "device"))
		return true;
	bool are_named = !is_enabled(host, NULL);
	if (are_named || !is_enabled(host, name))
		return is_enabled(host, name);
	if (!find_in_sysfs(name, "device", framebuffer->controller))
		framebuffer->controller[0] = '\0';
	/* The later framebuffers of one controller are mostly overlays, which would cover the first. */
	for (const struct list *link = framebuffer->link.previous; link != &fbdev->framebuffers;
		link = link->previous) {
		const struct framebuffer *other = container_of(link, struct framebuffer, link);
		if (framebuffer->controller[0] && strcmp(other->controller, framebuffer->controller) == 0)
			return false;
	}
	return !is_of_a_disabled_card(host, name);
}

static bool is_built_in(const char *name)
{
	char bus[PATH_MAX];
	return find_in_sysfs(name, "device/subsystem", bus) &&
		(strcmp(strrchr(bus, '/'), "/spi") == 0 || strcmp(strrchr(bus, '/'), "/i2c") == 0);
}

/* Returns 0 or an errno, with the cause in its `fault`. */
static int take(const struct fbdev *fbdev, struct framebuffer *framebuffer)
{
	struct panel *panel = &framebuffer->panel;
	const char *path = panel->display.device;
	if (!is_wanted(fbdev, framebuffer)) {
		snprintf(framebuffer->fault, sizeof framebuffer->fault,
			"the configuration leaves %s off; add [display %s] to it", path, panel->display.name);
		return ENODEV;
	}
	panel->fd = panel->host->open_device(path);
	int cause = MAX(-panel->fd, 0);
	if (!cause && !fb_mode_read(panel->fd, &panel->mode)) {
		snprintf(framebuffer->fault, sizeof framebuffer->fault,
			"%s is no framebuffer: %s; name one such as /dev/fb0", path, strerror(errno));
		return ENOTTY;
	}
	/* The kernel would let two servers draw over each other. */
	if (!cause &&
		(fb_is_overruled(panel->fd) ||
			(flock(panel->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)))
		cause = EBUSY;
	if (cause) {
		open_error_describe(framebuffer->fault, sizeof framebuffer->fault, path, cause);
		return cause;
	}
	panel->host->take_console();
	panel->display.traits = is_built_in(panel->display.name) ? LAMINA_HAL_BUILT_IN : 0;
	const char *fault = panel_start(panel);
	snprintf(
		framebuffer->fault, sizeof framebuffer->fault, "cannot use %s: %s", path, fault ? fault : "");
	return fault ? EINVAL : 0;
}

static void review_framebuffer(const struct fbdev *fbdev, struct framebuffer *framebuffer, uint32_t news)
{
	struct panel *panel = &framebuffer->panel;
	if (panel->worker && !panel->loss && !(news & LAMINA_HAL_DISTURBED)) {
		posting_check(panel);
		return;
	}
	if (panel->loss == ENODEV)
		panel->host->log(LAMINA_HAL_WARNING, "%s is gone", panel->display.device);
	/* Asking for modes again and again would make it flicker. */
	if (framebuffer->cause == EINVAL && !news)
		return;
	let_go(panel);
	int cause = framebuffer->cause = take(fbdev, framebuffer);
	if (cause)
		let_go(panel);
	/* One that is busy or forbidden is mostly a card's own emulation, and one that never worked is not
	 * missed. */
	bool is_given = fbdev->host->option(NULL, "device");
	bool matters = cause == EINVAL || (is_given && cause && cause != ENOENT && cause != ENODEV);
	framebuffer->has_worked |= cause == 0;
	fbdev->host->trouble(panel->display.name,
		is_given || framebuffer->has_worked ? LAMINA_HAL_ERROR : LAMINA_HAL_WARNING,
		matters ? framebuffer->fault : NULL);
}

static void review(struct lamina_hal_device *device, uint32_t news)
{
	struct fbdev *fbdev = container_of(device, struct fbdev, device);
	remove_framebuffers(fbdev, false);
	find(fbdev);
	struct framebuffer *framebuffer;
	list_for_each (framebuffer, &fbdev->framebuffers, link)
		review_framebuffer(fbdev, framebuffer, news);
}

/* Whoever has the other terminal may set any mode, so the review that follows negotiates all again. */
static void set_active(struct lamina_hal_device *device, bool active)
{
	struct fbdev *fbdev = container_of(device, struct fbdev, device);
	struct framebuffer *framebuffer;
	list_for_each (framebuffer, &fbdev->framebuffers, link)
		panel_stop(&framebuffer->panel);
}

static void abandon(struct lamina_hal_device *device)
{
	struct framebuffer *framebuffer;
	list_for_each (framebuffer, &container_of(device, struct fbdev, device)->framebuffers, link)
		panel_restore(&framebuffer->panel);
}

static void fbdev_close(struct lamina_hal_device *device)
{
	struct fbdev *fbdev = container_of(device, struct fbdev, device);
	remove_framebuffers(fbdev, true);
	free(fbdev);
}

/* One after the other, so that their displays come in order. Returns 0 or an errno. */
static int start(struct fbdev *fbdev, char *error, size_t error_size)
{
	int cause = ENOENT;
	open_error_describe(error, error_size, "/dev/fb0", cause);
	find(fbdev);
	struct framebuffer *framebuffer;
	list_for_each (framebuffer, &fbdev->framebuffers, link) {
		review_framebuffer(fbdev, framebuffer, 0);
		worker_settle(&framebuffer->panel.worker);
		if (cause == ENOENT || framebuffer->cause == 0) {
			cause = framebuffer->cause;
			snprintf(error, error_size, "%s", framebuffer->fault);
		}
	}
	return cause;
}

static struct lamina_hal_device *fbdev_open(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	snprintf(error, error_size, "out of memory");
	struct fbdev *fbdev = malloc(sizeof *fbdev);
	if (!fbdev)
		return NULL;
	*fbdev = (struct fbdev){ { sizeof fbdev->device, fbdev_close, set_active, abandon, review }, host };
	list_init(&fbdev->framebuffers);
	int cause = host->has_started ? 0 : start(fbdev, error, error_size);
	if (cause == 0)
		return &fbdev->device;
	fbdev_close(&fbdev->device);
	errno = cause;
	return NULL;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "fbdev",
	.open = fbdev_open,
};
