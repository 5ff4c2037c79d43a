#include "hal/host.h"
#include "hal/access.h"
#include "hal/base/log.h"
#include "hal/loop.h"
#include "hal/module.h"
#include "hal/trouble.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

/* From <drm/drm.h>, which a build without DRM may lack. */
#define DROP_MASTER _IO('d', 0x1f)

enum { DRM_MAJOR = 226 };

struct lamina_hal_host hal_host;

static struct {
	struct lamina_hal_device *devices[HOST_SLOTS];
	uint32_t leds;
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
	int fd = access_open_device(path);
	if (fd >= 0 && host.fd_count < LENGTH(host.fds))
		host.fds[host.fd_count++] = fd;
	return fd;
}

static void close_device(int fd)
{
	for (size_t i = 0; i < host.fd_count; i++)
		if (host.fds[i] == fd)
			host.fds[i] = host.fds[--host.fd_count];
	access_close_device(fd);
}

/* A review logs it, and judges what it means. */
static void note_trouble(const char *subject, enum lamina_hal_log_level level, const char *text)
{
	if (trouble_set(subject, level, text))
		hal_host.review_soon();
}

void host_init(struct lamina_hal_host own)
{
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
		.take_console = access_take_console,
		.trouble = note_trouble,
		.review_soon = own.review_soon,
		.repaint = own.repaint,
		.let_go = own.let_go,
	};
}

struct lamina_hal_device *host_open_module(const char *name, uint32_t kind, char *error, size_t error_size)
{
	const struct lamina_hal_module *module = module_load(name, kind, error, error_size);
	errno = 0;
	if (!module)
		return NULL;
	snprintf(error, error_size, "the module gave no reason");
	return module->open(&hal_host, error, error_size);
}

bool host_open(enum host_slot slot, const char *name, char error[HOST_ERROR_SIZE])
{
	struct lamina_hal_device *device = host.devices[slot] = host_open_module(name,
		slot == HOST_INPUT ? LAMINA_HAL_KIND_INPUT : LAMINA_HAL_KIND_DISPLAY, error, HOST_ERROR_SIZE);
	if (device && !device->close)
		log_warning("the module %s has no close, so its hardware will not be restored", name);
	if (device && HAL_CAN(device, set_leds))
		device->set_leds(device, host.leds);
	return device;
}

bool host_is_open(enum host_slot slot)
{
	return host.devices[slot];
}

void host_close(enum host_slot slot)
{
	struct lamina_hal_device *device = host.devices[slot];
	host.devices[slot] = NULL;
	if (device && device->close)
		device->close(device);
}

void host_close_all(void)
{
	for (enum host_slot slot = HOST_SLOTS; slot > 0; slot--)
		host_close(slot - 1);
}

void host_set_active(bool active)
{
	for (size_t i = 0; i < HOST_SLOTS; i++)
		if (host.devices[i] && HAL_CAN(host.devices[i], set_active))
			host.devices[i]->set_active(host.devices[i], active);
}

void host_review(uint32_t news)
{
	for (size_t i = 0; i < HOST_SLOTS; i++)
		if (host.devices[i] && HAL_CAN(host.devices[i], review))
			host.devices[i]->review(host.devices[i], news);
}

void host_abandon(void)
{
	for (size_t i = 0; i < HOST_SLOTS; i++)
		if (host.devices[i] && HAL_CAN(host.devices[i], abandon))
			host.devices[i]->abandon(host.devices[i]);
}

void host_set_leds(uint32_t leds)
{
	struct lamina_hal_device *input = host.devices[HOST_INPUT];
	if (leds != host.leds && input && HAL_CAN(input, set_leds))
		input->set_leds(input, leds);
	host.leds = leds;
}

void host_list_inputs(lamina_hal_input_visitor *visit, void *data)
{
	struct lamina_hal_device *input = host.devices[HOST_INPUT];
	if (input && HAL_CAN(input, list_inputs))
		input->list_inputs(input, visit, data);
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
