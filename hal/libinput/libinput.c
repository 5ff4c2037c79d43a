/* The input module: libinput's devices, as udev finds them. */
#include "hal/base/base.h"
#include "hal/libinput/events.h"
#include "hal/open_error.h"

#include <errno.h>
#include <libudev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct input {
	struct lamina_hal_device device;
	const struct lamina_hal_host *host;
	struct libinput *libinput;
	struct lamina_hal_watch *watch;
	struct list members;
	uint32_t leds;
};

/* libinput keeps no list that can be read. */
struct member {
	struct list link;
	struct libinput_device *device;
};

_Static_assert(LIBINPUT_LED_NUM_LOCK == +LAMINA_HAL_NUM_LOCK &&
		LIBINPUT_LED_CAPS_LOCK == +LAMINA_HAL_CAPS_LOCK &&
		LIBINPUT_LED_SCROLL_LOCK == +LAMINA_HAL_SCROLL_LOCK,
	"the bits are passed as they are");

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

/* Call it for each new keyboard too: the console then puts its own state on all. */
static void set_leds(struct lamina_hal_device *device, uint32_t leds)
{
	struct input *input = container_of(device, struct input, device);
	input->leds = leds;
	const struct member *member;
	list_for_each (member, &input->members, link)
		libinput_device_led_update(member->device, leds);
}

static void welcome(struct input *input, struct libinput_device *device)
{
	input->host->log(LAMINA_HAL_INFO, "input from %s: %s", libinput_device_get_sysname(device),
		libinput_device_get_name(device));
	if (libinput_device_config_tap_get_finger_count(device) > 0)
		libinput_device_config_tap_set_enabled(device, LIBINPUT_CONFIG_TAP_ENABLED);
	struct member *member = malloc(sizeof *member);
	libinput_device_set_user_data(device, member);
	if (member) {
		member->device = device;
		list_append(&input->members, &member->link);
	}
	set_leds(&input->device, input->leds);
}

static void part_with(const struct input *input, struct libinput_device *device)
{
	input->host->log(LAMINA_HAL_DEBUG, "input has ended from %s", libinput_device_get_name(device));
	struct member *member = libinput_device_get_user_data(device);
	if (member)
		list_remove(&member->link);
	free(member);
}

static void on_readable(void *data)
{
	struct input *input = data;
	libinput_dispatch(input->libinput);
	for (struct libinput_event *event; (event = libinput_get_event(input->libinput));) {
		if (libinput_event_get_type(event) == LIBINPUT_EVENT_DEVICE_ADDED)
			welcome(input, libinput_event_get_device(event));
		else if (libinput_event_get_type(event) == LIBINPUT_EVENT_DEVICE_REMOVED)
			part_with(input, libinput_event_get_device(event));
		else
			event_report(event, input->host);
		libinput_event_destroy(event);
	}
}

static void review(struct lamina_hal_device *device, uint32_t news)
{
	if (news & LAMINA_HAL_DISTURBED)
		set_leds(device, container_of(device, struct input, device)->leds);
}

static void list_inputs(struct lamina_hal_device *device, lamina_hal_input_visitor *visit, void *data)
{
	/* In the order of the bits of enum lamina_hal_input_kind. */
	static const enum libinput_device_capability capabilities[] = { LIBINPUT_DEVICE_CAP_KEYBOARD,
		LIBINPUT_DEVICE_CAP_POINTER, LIBINPUT_DEVICE_CAP_TOUCH, LIBINPUT_DEVICE_CAP_TABLET_TOOL };
	const struct member *member;
	list_for_each (member, &container_of(device, struct input, device)->members, link) {
		uint32_t kinds = 0;
		for (size_t i = 0; i < LENGTH(capabilities); i++)
			kinds |=
				libinput_device_has_capability(member->device, capabilities[i]) ? 1U << i : 0;
		visit(data, libinput_device_get_sysname(member->device),
			libinput_device_get_name(member->device), kinds);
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
	if (input->libinput)
		set_active(device, false);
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
	if (input) {
		*input = (struct input){ { sizeof input->device, input_close, set_active, NULL, review,
						 set_leds, list_inputs },
			host };
		list_init(&input->members);
	}
	if (!input || !start(input)) {
		snprintf(error, error_size, "libinput cannot start: %s; it needs /sys and udev",
			strerror(errno));
		if (input)
			input_close(&input->device);
		return NULL;
	}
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
