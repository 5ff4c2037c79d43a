/* The fbdev module: finds a framebuffer, and keeps it across terminal switches and its removal. */
#include "hal/fbdev/panel.h"
#include "hal/open_error.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

#define CHECK_PERIOD (2 * SECOND)

struct fbdev {
	struct lamina_hal_device device;
	struct panel panel; /* its fd is negative while the device is gone */
	struct lamina_hal_timer *check;
};

/* Returns 0 or an errno, with the cause in `error`. */
static int open_path(struct panel *panel, const char *path, char *error, size_t error_size)
{
	int fd = panel->host->open_device(path);
	/* The kernel would let two servers draw over each other. */
	if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
		panel->host->close_device(fd);
		fd = -EBUSY;
	}
	if (fd < 0) {
		open_error_describe(error, error_size, path, -fd);
		return -fd;
	}
	if (!fb_mode_read(fd, &panel->mode)) {
		snprintf(error, error_size, "%s is no framebuffer: %s; name one such as /dev/fb0", path,
			strerror(errno));
		panel->host->close_device(fd);
		return ENOTTY;
	}
	const char *slash = strrchr(path, '/');
	snprintf(panel->display.name, sizeof panel->display.name, "%.31s", slash ? slash + 1 : path);
	snprintf(panel->display.device, sizeof panel->display.device, "%s", path);
	panel->fd = fd;
	return 0;
}

static void let_go(struct panel *panel)
{
	panel_stop(panel);
	if (panel->fd >= 0)
		panel->host->close_device(panel->fd);
	panel->fd = -1;
}

static int find(struct panel *panel, char *error, size_t error_size)
{
	const char *given = panel->host->option(NULL, "device");
	if (given)
		return open_path(panel, given, error, error_size);
	int cause = ENOENT;
	open_error_describe(error, error_size, "/dev/fb0", cause);
	for (int i = 0; i < 2 * FB_MAX && cause != EBUSY; i++) {
		char path[32], fault[256];
		snprintf(path, sizeof path, "/dev/%sfb%d", i % 2 ? "" : "graphics/", i / 2);
		int result = open_path(panel, path, fault, sizeof fault);
		const char *name = panel->display.name;
		if (result == 0 && strcmp(panel->host->option(name, "enabled"), "yes") == 0)
			return 0;
		if (result == 0) {
			snprintf(fault, sizeof fault,
				"the configuration leaves %s off; add [display %s] to it", path, name);
			let_go(panel);
			result = ENODEV;
		}
		if (cause == ENOENT && result != ENOENT) {
			cause = result;
			snprintf(error, error_size, "%s", fault);
		}
	}
	return cause;
}

/* A USB panel is unplugged, or the firmware's framebuffer gives way to the native driver's. */
static void on_check(void *data)
{
	struct fbdev *fbdev = data;
	struct panel *panel = &fbdev->panel;
	struct fb_mode mode;
	char error[256];
	if (panel->fd >= 0 && !fb_mode_read(panel->fd, &mode)) {
		panel->host->log(
			LAMINA_HAL_WARNING, "%s is gone: %s", panel->display.device, strerror(errno));
		let_go(panel);
	}
	if (!panel->is_connected && (panel->fd >= 0 || find(panel, error, sizeof error) == 0) &&
		!panel_start(panel, error, sizeof error))
		panel->host->log(LAMINA_HAL_WARNING, "%s", error);
	panel->host->timer_set(fbdev->check, panel->host->now() + CHECK_PERIOD);
}

/* Whoever has the other terminal may set any mode, so all is negotiated again. */
static void set_active(struct lamina_hal_device *device, bool active)
{
	struct fbdev *fbdev = container_of(device, struct fbdev, device);
	if (active) {
		on_check(fbdev);
	} else {
		fbdev->panel.host->timer_set(fbdev->check, 0);
		panel_stop(&fbdev->panel);
	}
}

static void abandon(struct lamina_hal_device *device)
{
	panel_restore(&container_of(device, struct fbdev, device)->panel);
}

static void fbdev_close(struct lamina_hal_device *device)
{
	struct fbdev *fbdev = container_of(device, struct fbdev, device);
	let_go(&fbdev->panel);
	fbdev->panel.host->timer_destroy(fbdev->check);
	free(fbdev);
}

static struct lamina_hal_device *fbdev_open(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	snprintf(error, error_size, "out of memory or descriptors");
	struct fbdev *fbdev = malloc(sizeof *fbdev);
	if (!fbdev)
		return NULL;
	*fbdev = (struct fbdev){ { sizeof fbdev->device, fbdev_close, set_active, abandon },
		{ .host = host, .fd = -1 }, host->timer_create(on_check, fbdev) };
	int cause = fbdev->check ? find(&fbdev->panel, error, error_size) : ENOMEM;
	if (cause == 0) {
		host->take_console();
		cause = panel_start(&fbdev->panel, error, error_size) ? 0 : EINVAL;
	}
	if (cause != 0) {
		fbdev_close(&fbdev->device);
		errno = cause;
		return NULL;
	}
	host->timer_set(fbdev->check, host->now() + CHECK_PERIOD);
	return &fbdev->device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_DISPLAY,
	.id = "fbdev",
	.open = fbdev_open,
};
