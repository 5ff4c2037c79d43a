#include "clients/splash/host.h"
#include "hal/base/log.h"
#include "hal/module.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define PATIENCE (3 * SECOND)
/* From <drm/drm.h>, which a build without DRM may lack. */
#define DROP_MASTER _IO('d', 0x1f)

enum { CAPACITY = 32, DRM_MAJOR = 226, TICK_MILLISECONDS = 10 };

struct lamina_hal_watch {
	void (*ready)(void *data); /* NULL while unused */
	void *data;
	int fd;
};

struct lamina_hal_timer {
	void (*expired)(void *data); /* NULL while unused */
	void *data;
	int64_t when;
};

static struct {
	const char *device_path;
	struct lamina_hal_device *device;
	struct lamina_hal_watch watches[CAPACITY];
	struct lamina_hal_timer timers[CAPACITY];
	struct lamina_hal_display *displays[CAPACITY], *awaited;
	int display_count, fds[CAPACITY], fd_count;
	bool lost; /* the awaited display went away */
} host;

static const char *option(const char *display, const char *key)
{
	return strcmp(key, "device") == 0 ? host.device_path : strcmp(key, "enabled") == 0 ? "yes" : NULL;
}

static struct lamina_hal_watch *watch(int fd, void (*ready)(void *data), void *data)
{
	for (int i = 0; i < CAPACITY; i++) {
		if (!host.watches[i].ready) {
			host.watches[i] = (struct lamina_hal_watch){ ready, data, fd };
			return &host.watches[i];
		}
	}
	return NULL;
}

static void unwatch(struct lamina_hal_watch *ended)
{
	if (ended)
		ended->ready = NULL;
}

static struct lamina_hal_timer *timer_make(void (*expired)(void *data), void *data)
{
	for (int i = 0; i < CAPACITY; i++) {
		if (!host.timers[i].expired) {
			host.timers[i] = (struct lamina_hal_timer){ expired, data };
			return &host.timers[i];
		}
	}
	return NULL;
}

static void timer_set(struct lamina_hal_timer *timer, int64_t when)
{
	timer->when = when;
}

static void timer_destroy(struct lamina_hal_timer *timer)
{
	if (timer)
		*timer = (struct lamina_hal_timer){ 0 };
}

static int open_device(const char *path)
{
	int fd = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	if (fd < 0)
		return -errno;
	if (host.fd_count < CAPACITY)
		host.fds[host.fd_count++] = fd;
	return fd;
}

static void close_device(int fd)
{
	for (int i = 0; i < host.fd_count; i++)
		if (host.fds[i] == fd)
			host.fds[i] = host.fds[--host.fd_count];
	close(fd);
}

static void connected(struct lamina_hal_display *display)
{
	if (host.display_count < CAPACITY)
		host.displays[host.display_count++] = display;
}

static void vsync(struct lamina_hal_display *display, int64_t time)
{
	if (display == host.awaited)
		host.awaited = NULL;
}

static void disconnected(struct lamina_hal_display *display)
{
	for (int i = 0; i < host.display_count; i++)
		if (host.displays[i] == display)
			host.displays[i] = host.displays[--host.display_count];
	host.lost |= display == host.awaited;
}

static void ignore_input(const struct lamina_hal_input_event *event) {}

/* The loop runs for a frame or two, so a coarse tick does for the timers. */
static void tick(void)
{
	struct pollfd fds[CAPACITY];
	for (int i = 0; i < CAPACITY; i++)
		fds[i] = (struct pollfd){ host.watches[i].ready ? host.watches[i].fd : -1, POLLIN };
	poll(fds, CAPACITY, TICK_MILLISECONDS);
	for (int i = 0; i < CAPACITY; i++) {
		struct lamina_hal_timer *timer = &host.timers[i];
		if (fds[i].revents && host.watches[i].ready)
			host.watches[i].ready(host.watches[i].data);
		if (timer->when && timer->when <= time_now()) {
			timer->when = 0;
			timer->expired(timer->data);
		}
	}
}

bool host_open(const char *name, const char *device, struct fault *fault)
{
	static const struct lamina_hal_host table = { .size = sizeof table,
		.log = log_write,
		.option = option,
		.watch = watch,
		.unwatch = unwatch,
		.timer_create = timer_make,
		.timer_set = timer_set,
		.timer_destroy = timer_destroy,
		.now = time_now,
		.open_device = open_device,
		.close_device = close_device,
		.connected = connected,
		.disconnected = disconnected,
		.vsync = vsync,
		.input = ignore_input };
	host.device_path = device;
	const struct lamina_hal_module *module =
		module_load(name, LAMINA_HAL_KIND_DISPLAY, fault->text, sizeof fault->text);
	if (!module || !(host.device = module->open(&table, fault->text, sizeof fault->text)))
		return false;
	for (int64_t end = time_now() + PATIENCE; host.display_count == 0 && time_now() < end;)
		tick();
	return host.display_count > 0 || faulted(fault, "no display is connected");
}

struct lamina_hal_display *host_display(int index)
{
	return index < host.display_count ? host.displays[index] : NULL;
}

bool host_post(struct lamina_hal_display *display, int page, struct fault *fault)
{
	struct lamina_hal_rect all = { 0, 0, display->width, display->height };
	enum lamina_hal_post_result result = LAMINA_HAL_POST_FAILED;
	host.lost = false;
	for (int64_t end = time_now() + PATIENCE; time_now() < end; tick()) {
		if (host.lost)
			return faulted(fault, "the display went away");
		if (result == LAMINA_HAL_POST_FAILED) {
			host.awaited = display;
			result = display->ops->post(display, page, &all, 1);
		}
		if (result == LAMINA_HAL_POST_DONE || (result == LAMINA_HAL_POST_PENDING && !host.awaited))
			return true;
	}
	return faulted(fault, "the display does not take the picture; is a display server running?");
}

bool host_lost_display(void)
{
	return host.lost;
}

bool host_release_devices(void)
{
	bool has_card = false;
	for (int i = 0; i < host.fd_count; i++) {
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
