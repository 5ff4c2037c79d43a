#include "compositor/display/backend.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/display/lighting.h"
#include "hal/access.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "hal/loop.h"
#include "hal/module.h"
#include "hal/seat.h"
#include "hal/trouble.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* For a device to appear at the start. */
#define PATIENCE (5 * SECOND)
/* Containers get no events from the kernel, some drivers send none, and none tells of a getty. */
#define REVIEW_PERIOD (2 * SECOND)
#define RETRY_PERIOD (250 * MILLISECOND)
/* Less than the watchdog of the packaged service allows. */
#define LONGEST_STUCK (15 * SECOND)

static struct {
	/* The module that is wanted in each slot, or NULL. */
	const char *modules[HOST_SLOTS];
	bool lacks_libinput, lacks_evdev;
	struct lamina_hal_timer timer;
	bool is_disturbed;
	int64_t time_asleep, stuck_since;
} backend;

static const char *option(const char *display, const char *key)
{
	const struct display_settings *settings = config_display(display);
	if (strcmp(key, "device") == 0)
		return config_general()->device;
	if (strcmp(key, "mode") == 0)
		return screens_mode_of(display);
	if (strcmp(key, "format") == 0)
		return settings->format;
	if (strcmp(key, "enabled") == 0)
		return settings->enabled == YES ? "yes" : "no";
	const char *value = pair_find(settings->options, key);
	return value ? value : pair_find(config_display(NULL)->options, key);
}

static void review_soon(void)
{
	if (hal_host.has_started)
		timer_set(&backend.timer, time_now());
}

static void on_active(bool active)
{
	if (!active)
		screens_pause(PAUSE_INACTIVE, true);
	host_set_active(active);
	if (active)
		screens_pause(PAUSE_INACTIVE, false);
	review_soon();
}

/* libinput is the first choice, but finds no device without udev's database. That may come late. */
static void open_input(void)
{
	bool has_udev = access("/run/udev/data", F_OK) == 0;
	for (int attempt = 0; attempt < 2 && !(backend.lacks_libinput && backend.lacks_evdev); attempt++) {
		bool is_libinput = !backend.lacks_libinput && (has_udev || backend.lacks_evdev);
		const char *name = is_libinput ? "libinput" : "evdev";
		if (host_is_open(HOST_INPUT) &&
			(!is_libinput || strcmp(backend.modules[HOST_INPUT], name) == 0))
			return;
		char error[HOST_ERROR_SIZE];
		host_close(HOST_INPUT);
		backend.modules[HOST_INPUT] = name;
		if (host_open(HOST_INPUT, name, error)) {
			if (is_libinput && !has_udev)
				log_warning(
					"there is no input until udev runs: libinput needs its database, /run/udev/data");
			return;
		}
		*(is_libinput ? &backend.lacks_libinput : &backend.lacks_evdev) = true;
		log_info("%s is not used: %s", name, error);
	}
	if (backend.lacks_libinput && backend.lacks_evdev)
		hal_host.trouble("input", LAMINA_HAL_WARNING,
			"there is no input: neither libinput nor evdev can be used");
}

static void open_missing_modules(void)
{
	for (enum host_slot slot = HOST_DISPLAY; slot < HOST_INPUT; slot++) {
		char error[HOST_ERROR_SIZE];
		const char *name = backend.modules[slot];
		if (name && !host_is_open(slot))
			hal_host.trouble(name, LAMINA_HAL_ERROR, host_open(slot, name, error) ? NULL : error);
	}
	open_input();
}

static bool has_slept(void)
{
	struct timespec boot;
	clock_gettime(CLOCK_BOOTTIME, &boot);
	int64_t before = backend.time_asleep;
	backend.time_asleep = boot.tv_sec * SECOND + boot.tv_nsec - time_now();
	return backend.time_asleep - before > 100 * MILLISECOND;
}

const char *backend_obstacle(void)
{
	const struct trouble *trouble = access_is_lost() ? trouble_error("seat") : NULL;
	bool is_away = screens->pauses & PAUSE_INACTIVE, has_picture = false;
	for_each_screen (screen)
		has_picture |= screen_has_monitor(screen) && !trouble_error(screen->name);
	if (!trouble && !has_picture)
		trouble = trouble_error(NULL);
	return trouble && !is_away ? trouble->text : NULL;
}

/* What may pass is waited for. But a seat that has been lost may be had only by a new process, and a
 * server that has never shown anything has nothing to keep. */
static void judge(void)
{
	const char *obstacle = backend_obstacle();
	bool has_shown = false;
	for_each_screen (screen)
		has_shown |= screen->has_ever_shown;
	if (!obstacle && (has_shown || !trouble_error(NULL)))
		backend.stuck_since = 0;
	else if (!backend.stuck_since)
		backend.stuck_since = time_now();
	if (obstacle && time_now() > backend.stuck_since + LONGEST_STUCK &&
		(access_is_lost() || !has_shown)) {
		log_error("giving up after %d s: %s", (int)(LONGEST_STUCK / SECOND), obstacle);
		loop_quit(1);
	}
}

static void review(void *data)
{
	if (loop_is_quitting())
		return;
	enum access_state access = access_review();
	backend.is_disturbed |= has_slept() || access == ACCESS_RETAKEN;
	if (access != ACCESS_NONE) {
		open_missing_modules();
		bool is_dark = true;
		for_each_screen (screen)
			is_dark &= !screen_has_monitor(screen);
		host_review((backend.is_disturbed ? LAMINA_HAL_DISTURBED : 0U) |
			(is_dark ? LAMINA_HAL_DARK : 0U));
		for_each_screen (screen)
			if (backend.is_disturbed)
				screen_start_over(screen);
		backend.is_disturbed = false;
	}
	troubles_log();
	judge();
	if (!backend.timer.when)
		timer_set(&backend.timer, time_now() + (access_is_lost() ? RETRY_PERIOD : REVIEW_PERIOD));
}

static bool open_displays(void)
{
	char errors[HOST_INPUT][HOST_ERROR_SIZE] = { "", "" };
	bool is_open = false;
	for (int64_t end = time_now() + PATIENCE;; loop_dispatch((int)(RETRY_PERIOD / MILLISECOND))) {
		bool is_last = time_now() > end || loop_is_quitting(), may_appear = false;
		for (enum host_slot slot = HOST_DISPLAY; slot < HOST_INPUT && backend.modules[slot]; slot++) {
			bool opens = host_open(slot, backend.modules[slot], errors[slot]);
			int cause = opens ? 0 : errno;
			is_open |= opens;
			may_appear |= cause == EBUSY || cause == ENOENT || cause == ENODEV || cause == EAGAIN;
			/* A splash screen is about to let go of the card, which should come first. */
			if (cause == EBUSY && !is_last)
				break;
		}
		if (is_open || !may_appear || is_last)
			break;
	}
	for (enum host_slot slot = HOST_DISPLAY; slot < HOST_INPUT && backend.modules[slot]; slot++) {
		if (!is_open)
			log_error("%s: %s", backend.modules[slot], errors[slot]);
		else if (slot == HOST_DISPLAY && !host_is_open(slot))
			log_info("%s is not used for now: %s", backend.modules[slot], errors[slot]);
	}
	return is_open;
}

static struct lamina_hal_device *open_seat(char *error, size_t error_size)
{
	return host_open_module("seat", HAL_KIND_SEAT, error, error_size);
}

bool backend_open(void (*on_input)(const struct lamina_hal_input_event *event))
{
	const struct general_settings *settings = config_general();
	bool is_auto = strcmp(settings->backend, "auto") == 0;
	backend = (__typeof__(backend)){ { settings->backend }, .timer.expired = review };
	if (is_auto && settings->device)
		backend.modules[HOST_DISPLAY] = strstr(settings->device, "/fb") ? "fbdev" : "drm";
	else if (is_auto)
		memcpy(backend.modules, (const char *[]){ "drm", "fbdev" }, 2 * sizeof(char *));
	host_init((struct lamina_hal_host){ .option = option,
		.connected = screens_connected,
		.disconnected = screens_disconnected,
		.vsync = screens_vsync,
		.input = on_input,
		.review_soon = review_soon,
		.repaint = screens_repaint,
		.let_go = screens_let_go });
	if (strcmp(settings->backend, "headless") == 0)
		return open_displays();
	access_init(&hal_host, (struct access_listener){ on_active, host_close_all });
	access_use_seat(open_seat);
	if (!open_displays()) {
		if (is_auto)
			log_error("there is no display; to run without one, use --backend headless");
		return false;
	}
	/* One that was left out of the build is no trouble. */
	for (enum host_slot slot = HOST_DISPLAY; slot < HOST_INPUT; slot++)
		if (backend.modules[slot] && !module_exists(backend.modules[slot]))
			backend.modules[slot] = NULL;
	open_input();
	troubles_log();
	has_slept();
	hal_host.has_started = true;
	review_soon();
	return true;
}

const char *backend_input(void)
{
	return host_is_open(HOST_INPUT) ? backend.modules[HOST_INPUT] : "";
}

void backend_close(void)
{
	hal_host.has_started = false;
	timer_set(&backend.timer, 0);
	lighting_restore();
	host_close_all();
	access_finish();
	troubles_clear();
}

void backend_abandon(void)
{
	lighting_restore();
	host_abandon();
	access_abandon();
}
