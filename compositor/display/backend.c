#include "compositor/display/backend.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "hal/loop.h"

#include <errno.h>
#include <string.h>

#define PATIENCE (5 * SECOND)

enum { RETRY_MILLISECONDS = 250 };

static const char *option(const char *display, const char *key)
{
	const struct display_settings *settings = config_display(display);
	if (strcmp(key, "device") == 0)
		return config_general()->device;
	if (strcmp(key, "mode") == 0)
		return settings->mode;
	if (strcmp(key, "format") == 0)
		return settings->format;
	if (strcmp(key, "enabled") == 0)
		return settings->enabled == YES ? "yes" : "no";
	const char *value = pair_find(settings->options, key);
	return value ? value : pair_find(config_display(NULL)->options, key);
}

static void on_active(bool active)
{
	screens_pause(PAUSE_INACTIVE, !active);
}

static bool open_display(const char *const *names, int count)
{
	char errors[2][HOST_ERROR_SIZE];
	int tried;
	for (int64_t end = time_now() + PATIENCE;;) {
		bool may_appear = false, busy = false;
		/* The framebuffer of a card that another server drives would open, and show nothing. */
		for (tried = 0; tried < count && !busy; tried++) {
			if (host_open(names[tried], LAMINA_HAL_KIND_DISPLAY, errors[tried])) {
				if (tried > 0)
					log_info("%s is not used: %s", names[0], errors[0]);
				return true;
			}
			busy = errno == EBUSY;
			may_appear |= busy || errno == ENOENT || errno == ENODEV || errno == EAGAIN;
		}
		if (!may_appear || time_now() > end || loop_is_quitting())
			break;
		loop_dispatch(RETRY_MILLISECONDS);
	}
	for (int i = 0; i < tried; i++)
		log_error("%s: %s", names[i], errors[i]);
	return false;
}

bool backend_open(void (*on_input)(const struct lamina_hal_input_event *event))
{
	static const char *const automatic[] = { "drm", "fbdev" };
	const struct general_settings *settings = config_general();
	host_init((struct lamina_hal_host){ .option = option,
			  .connected = screens_connected,
			  .disconnected = screens_disconnected,
			  .vsync = screens_vsync,
			  .input = on_input },
		on_active);
	if (strcmp(settings->backend, "headless") == 0)
		return open_display(&settings->backend, 1);
	host_open_seat();
	if (strcmp(settings->backend, "auto") != 0) {
		if (!open_display(&settings->backend, 1))
			return false;
	} else {
		bool names_fbdev = settings->device && strstr(settings->device, "/fb");
		if (!open_display(automatic + names_fbdev, settings->device ? 1 : 2)) {
			log_error("there is no display; to run without one, use --backend headless");
			return false;
		}
	}
	char error[HOST_ERROR_SIZE];
	if (!host_open("libinput", LAMINA_HAL_KIND_INPUT, error))
		log_warning("there is no input: %s", error);
	return true;
}
