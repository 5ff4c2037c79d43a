#include "hal/host.h"
#include "hal/base/log.h"
#include "hal/console.h"
#include "hal/loop.h"
#include "hal/module.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

/* From <drm/drm.h>, which a build without DRM may lack. */
#define DROP_MASTER _IO('d', 0x1f)

enum { DRM_MAJOR = 226 };

struct lamina_hal_host hal_host;

static struct {
	struct lamina_hal_device *devices[2]; /* display and input */
	struct hal_seat *seat;
	void (*on_active)(bool active);
	int fds[32]; /* the first that modules have open: those of displays */
	size_t fd_count;
} host;

static struct lamina_hal_timer *create_timer(void (*expired)(void *data), void *data)
{
	struct lamina_hal_timer *timer = malloc(sizeof *timer);
	if (timer)
		*timer = (struct lamina_hal_timer){ expired, data };
	return timer;
}

static void destroy_timer(struct lamina_hal_timer *timer)
{
	if (timer)
		timer_set(timer, 0);
	free(timer);
}

static int open_device(const char *path)
{
	/* Modules probe, and a seat daemon logs an error for each path that does not exist. */
	struct hal_seat *seat = access(path, F_OK) != 0 && errno == ENOENT ? NULL : host.seat;
	int fd = seat && seat->open_device ? seat->open_device(seat, path) : -1;
	if (fd < 0 && (fd = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)) < 0)
		return -errno;
	if (host.fd_count < LENGTH(host.fds))
		host.fds[host.fd_count++] = fd;
	return fd;
}

static void close_device(int fd)
{
	for (size_t i = 0; i < host.fd_count; i++)
		if (host.fds[i] == fd)
			host.fds[i] = host.fds[--host.fd_count];
	if (!host.seat || !host.seat->close_device || !host.seat->close_device(host.seat, fd))
		close(fd);
}

static void on_active(bool active)
{
	if (!active)
		host.on_active(false);
	for (size_t i = 0; i < LENGTH(host.devices); i++) {
		struct lamina_hal_device *device = host.devices[i];
		if (device && HAL_HAS(device, set_active) && device->set_active)
			device->set_active(device, active);
	}
	if (active)
		host.on_active(true);
}

/* A seat daemon has the console already. */
static void take_console(void)
{
	if (host.on_active && !host.seat && (host.seat = console_take(&hal_host)))
		host.seat->on_active = on_active;
}

void host_init(struct lamina_hal_host own, void (*given)(bool active))
{
	host.on_active = given;
	hal_host = (struct lamina_hal_host){
		.size = sizeof hal_host,
		.log = log_write,
		.option = own.option,
		.watch = watch_create,
		.unwatch = watch_destroy,
		.timer_create = create_timer,
		.timer_set = timer_set,
		.timer_destroy = destroy_timer,
		.now = time_now,
		.open_device = open_device,
		.close_device = close_device,
		.connected = own.connected,
		.disconnected = own.disconnected,
		.vsync = own.vsync,
		.input = own.input,
		.take_console = take_console,
	};
}

static struct lamina_hal_device *open_module(const char *name, uint32_t kind, char error[HOST_ERROR_SIZE])
{
	const struct lamina_hal_module *module = module_load(name, kind, error, HOST_ERROR_SIZE);
	errno = 0;
	if (!module)
		return NULL;
	snprintf(error, HOST_ERROR_SIZE, "the module gave no reason");
	return module->open(&hal_host, error, HOST_ERROR_SIZE);
}

void host_open_seat(void)
{
	char error[HOST_ERROR_SIZE];
	if (geteuid() == 0 && !getenv("LIBSEAT_BACKEND"))
		return;
	struct lamina_hal_device *device = open_module("seat", HAL_KIND_SEAT, error);
	if (!device) {
		log_info("no seat, so devices are opened directly: %s", error);
		return;
	}
	host.seat = container_of(device, struct hal_seat, device);
	host.seat->on_active = on_active;
}

bool host_open(const char *name, enum lamina_hal_kind kind, char error[HOST_ERROR_SIZE])
{
	struct lamina_hal_device **slot = &host.devices[kind == LAMINA_HAL_KIND_INPUT];
	*slot = open_module(name, kind, error);
	return *slot;
}

void host_close(void)
{
	for (size_t i = LENGTH(host.devices); i-- > 0;) {
		struct lamina_hal_device *device = host.devices[i];
		host.devices[i] = NULL;
		if (device)
			device->close(device);
	}
	struct hal_seat *seat = host.seat;
	host.seat = NULL;
	if (seat)
		seat->device.close(&seat->device);
}

void host_abandon(void)
{
	for (size_t i = 0; i < LENGTH(host.devices); i++) {
		struct lamina_hal_device *device = host.devices[i];
		if (device && HAL_HAS(device, abandon) && device->abandon)
			device->abandon(device);
	}
	if (host.seat && host.seat->device.abandon)
		host.seat->device.abandon(&host.seat->device);
}

bool host_release_devices(void)
{
	bool has_card = false;
	for (size_t i = 0; i < host.fd_count; i++) {
		struct stat status;
		flock(host.fds[i], LOCK_UN);
		if (fstat(host.fds[i], &status) == 0 && S_ISCHR(status.st_mode) &&
			major(status.st_rdev) == DRM_MAJOR) {
			ioctl(host.fds[i], DROP_MASTER, 0);
			has_card = true;
		}
	}
	return has_card;
}

void host_switch_terminal(int number)
{
	if (host.seat)
		host.seat->switch_terminal(host.seat, number);
}
