#include "compositor/display/hal_host.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/input/router.h"
#include "compositor/loop.h"
#include "hal/base/log.h"
#include "hal/console.h"
#include "hal/module.h"
#include "hal/seat.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PATIENCE (5 * SECOND)

enum { RETRY_MILLISECONDS = 250, ERROR_SIZE = 512 };
enum { DISPLAY, INPUT, DEVICE_COUNT };

static struct lamina_hal_device *devices[DEVICE_COUNT];
static struct hal_seat *seat;

static const char *option(const char *display, const char *key)
{
	struct display_settings settings = config_display(display);
	if (strcmp(key, "device") == 0)
		return config_general().device;
	if (strcmp(key, "mode") == 0)
		return settings.mode;
	if (strcmp(key, "format") == 0)
		return settings.format;
	if (strcmp(key, "enabled") == 0)
		return config_display_enabled(display) ? "yes" : "no";
	const char *value = pair_find(settings.options, key);
	return value ? value : pair_find(config_display(NULL).options, key);
}

static int open_device(const char *path)
{
	/* Modules probe, and a seat daemon logs an error for each path that does not exist. */
	bool is_missing = access(path, F_OK) != 0 && errno == ENOENT;
	int fd = seat && seat->open_device && !is_missing ? seat->open_device(seat, path) : -1;
	if (fd < 0)
		fd = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	return fd < 0 ? -errno : fd;
}

static void close_device(int fd)
{
	if (!seat || !seat->close_device || !seat->close_device(seat, fd))
		close(fd);
}

static void on_active(bool active)
{
	if (!active)
		screens_pause(PAUSE_INACTIVE, true);
	for (int i = 0; i < DEVICE_COUNT; i++)
		if (devices[i] && HAL_HAS(devices[i], set_active) && devices[i]->set_active)
			devices[i]->set_active(devices[i], active);
	if (active)
		screens_pause(PAUSE_INACTIVE, false);
}

/* A seat daemon has the console already. */
static void take_console(void)
{
	if (!seat && (seat = console_take(&devices_host)))
		seat->on_active = on_active;
}

const struct lamina_hal_host devices_host = {
	.size = sizeof devices_host,
	.log = log_write,
	.option = option,
	.watch = watch_create,
	.unwatch = watch_destroy,
	.timer_create = timer_make,
	.timer_set = timer_set,
	.timer_destroy = timer_destroy,
	.now = time_now,
	.open_device = open_device,
	.close_device = close_device,
	.connected = screens_connected,
	.disconnected = screens_disconnected,
	.vsync = screens_vsync,
	.input = input_from_device,
	.take_console = take_console,
};

void devices_switch_terminal(int number)
{
	if (seat)
		seat->switch_terminal(seat, number);
}

/* Leaves errno as the module left it, or 0 if it did not load. */
static struct lamina_hal_device *open_module(const char *name, uint32_t kind, char error[ERROR_SIZE])
{
	const struct lamina_hal_module *module = module_load(name, kind, error, ERROR_SIZE);
	errno = 0;
	if (module)
		error[0] = '\0';
	return module ? module->open(&devices_host, error, ERROR_SIZE) : NULL;
}

static void open_seat(void)
{
	char error[ERROR_SIZE];
	if (geteuid() == 0 && !getenv("LIBSEAT_BACKEND"))
		return;
	struct lamina_hal_device *device = open_module("seat", HAL_KIND_SEAT, error);
	if (!device) {
		log_info("no seat, so devices are opened directly: %s", error);
		return;
	}
	seat = container_of(device, struct hal_seat, device);
	seat->on_active = on_active;
}

static bool open_display(struct wl_event_loop *loop, const char *const *names, int count)
{
	char errors[2][ERROR_SIZE];
	int tried;
	for (int64_t end = time_now() + PATIENCE;;) {
		bool may_appear = false, busy = false;
		/* The framebuffer of a card that another server drives would open, and show nothing. */
		for (tried = 0; tried < count && !busy; tried++) {
			devices[DISPLAY] = open_module(names[tried], LAMINA_HAL_KIND_DISPLAY, errors[tried]);
			if (devices[DISPLAY]) {
				if (tried > 0)
					log_info("%s is not used: %s", names[0], errors[0]);
				return true;
			}
			busy = errno == EBUSY;
			may_appear |= busy || errno == ENOENT || errno == ENODEV || errno == EAGAIN;
		}
		if (!may_appear || time_now() > end || loop_is_quitting())
			break;
		wl_event_loop_dispatch(loop, RETRY_MILLISECONDS);
	}
	for (int i = 0; i < tried; i++)
		log_error("%s: %s", names[i], errors[i]);
	return false;
}

bool devices_open(struct wl_event_loop *loop)
{
	static const char *const automatic[] = { "drm", "fbdev" };
	struct general_settings settings = config_general();
	if (strcmp(settings.backend, "headless") == 0)
		return open_display(loop, &settings.backend, 1);
	open_seat();
	if (strcmp(settings.backend, "auto") != 0) {
		if (!open_display(loop, &settings.backend, 1))
			return false;
	} else {
		bool names_fbdev = settings.device && strstr(settings.device, "/fb");
		if (!open_display(loop, automatic + names_fbdev, settings.device ? 1 : 2)) {
			log_error("there is no display; to run without one, use --backend headless");
			return false;
		}
	}
	char error[ERROR_SIZE];
	if (!(devices[INPUT] = open_module("libinput", LAMINA_HAL_KIND_INPUT, error)))
		log_warning("there is no input: %s", error);
	return true;
}

void devices_close(void)
{
	for (int i = DEVICE_COUNT; i-- > 0;) {
		struct lamina_hal_device *device = devices[i];
		devices[i] = NULL;
		if (device)
			device->close(device);
	}
	struct hal_seat *closing = seat;
	seat = NULL;
	if (closing)
		closing->device.close(&closing->device);
}

void devices_abandon(void)
{
	for (int i = 0; i < DEVICE_COUNT; i++)
		if (devices[i] && HAL_HAS(devices[i], abandon) && devices[i]->abandon)
			devices[i]->abandon(devices[i]);
	if (seat && seat->device.abandon)
		seat->device.abandon(&seat->device);
}
