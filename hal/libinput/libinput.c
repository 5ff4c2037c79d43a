/* The input module: libinput's devices, as udev finds them. */
#include "hal/base/base.h"
#include "hal/libinput/events.h"
#include "hal/open_error.h"

#include <errno.h>
#include <libudev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct input {
	struct lamina_hal_device device;
	const struct lamina_hal_host *host;
	struct libinput *libinput;
	struct lamina_hal_watch *watch;
};

static int open_restricted(const char *path, int flags, void *data)
{
	const struct input *input = data;
	int fd = input->host->open_device(path);
	if (fd == -EACCES || fd == -EPERM) {
		char advice[256];
		open_error_describe(advice, sizeof advice, path, -fd);
		input->host->log(LAMINA_HAL_WARNING, "%s", advice);
	}
	return fd;
}

static void close_restricted(int fd, void *data)
{
	const struct input *input = data;
	input->host->close_device(fd);
}

__attribute__((format(printf, 3, 0))) static void on_log(
	struct libinput *libinput, enum libinput_log_priority priority, const char *format, va_list arguments)
{
	const struct input *input = libinput_get_user_data(libinput);
	char text[256];
	vsnprintf(text, sizeof text, format, arguments);
	input->host->log(LAMINA_HAL_WARNING, "libinput: %s", text);
}

static void welcome(const struct input *input, struct libinput_device *device)
{
	input->host->log(LAMINA_HAL_INFO, "input from %s: %s", libinput_device_get_sysname(device),
		libinput_device_get_name(device));
	if (libinput_device_config_tap_get_finger_count(device) > 0)
		libinput_device_config_tap_set_enabled(device, LIBINPUT_CONFIG_TAP_ENABLED);
}

static void on_readable(void *data)
{
	const struct input *input = data;
	libinput_dispatch(input->libinput);
	for (struct libinput_event *event; (event = libinput_get_event(input->libinput));) {
		struct lamina_hal_input_event translated;
		if (event_translate(event, &translated))
			input->host->input(&translated);
		else if (libinput_event_get_type(event) == LIBINPUT_EVENT_DEVICE_ADDED)
			welcome(input, libinput_event_get_device(event));
		else if (libinput_event_get_type(event) == LIBINPUT_EVENT_DEVICE_REMOVED)
			input->host->log(LAMINA_HAL_DEBUG, "input has ended from %s", translated.device);
		libinput_event_destroy(event);
	}
}

static void set_active(struct lamina_hal_device *device, bool active)
{
	struct input *input = container_of(device, struct input, device);
	if (!active)
		libinput_suspend(input->libinput);
	else if (libinput_resume(input->libinput) != 0)
		input->host->log(LAMINA_HAL_ERROR, "libinput cannot open its devices again");
	/* Releases and cancels are queued now, and do not make the descriptor readable. */
	on_readable(input);
}

static void input_close(struct lamina_hal_device *device)
{
	struct input *input = container_of(device, struct input, device);
	input->host->unwatch(input->watch);
	libinput_unref(input->libinput);
	free(input);
}

static bool start(struct input *input)
{
	static const struct libinput_interface interface = { open_restricted, close_restricted };
	struct udev *udev = udev_new();
	input->libinput = udev ? libinput_udev_create_context(&interface, input, udev) : NULL;
	udev_unref(udev);
	if (!input->libinput)
		return false;
	libinput_log_set_handler(input->libinput, on_log);
	const char *seat = getenv("XDG_SEAT");
	return libinput_udev_assign_seat(input->libinput, seat && *seat ? seat : "seat0") == 0 &&
		(input->watch = input->host->watch(libinput_get_fd(input->libinput), on_readable, input));
}

static struct lamina_hal_device *input_open(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	struct input *input = malloc(sizeof *input);
	if (input)
		*input = (struct input){ { sizeof input->device, input_close, set_active }, host };
	if (!input || !start(input)) {
		snprintf(error, error_size, "libinput cannot start: %s; it needs /sys and udev",
			strerror(errno));
		if (input)
			input_close(&input->device);
		return NULL;
	}
	if (access("/run/udev/data", F_OK) != 0)
		host->log(LAMINA_HAL_WARNING,
			"there is no input until udev runs: libinput needs its database, /run/udev/data; "
			"start udevd and run 'udevadm trigger', or mount /run/udev into the container");
	on_readable(input);
	return &input->device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_INPUT,
	.id = "libinput",
	.open = input_open,
};
