#include "compositor/display/layout.h"
#include "compositor/config/config.h"
#include "hal/base/log.h"
#include "hal/headless.h"
#include "hal/module.h"
#include "protocol/changes.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* How long the picture from before may stay, which may be a console: at most, and beside a screen that has
 * an app on it. */
#define LONGEST_BOOT (30 * SECOND)
#define BOOT_OF_AN_EMPTY_SCREEN (2 * SECOND)

struct screen screens[MAX_SCREENS];
int screen_count;

static struct {
	struct wl_display *display;
	bool is_headless, started;
	struct lamina_hal_timer boot_timer;
	int64_t boot_ends;
	unsigned pauses; /* those that hold for all, and so for screens to come */
} all;

bool screens_are_headless(void)
{
	return all.is_headless;
}

struct screen *screen_named(const char *name)
{
	for_each_screen (screen)
		if (!name || strcasecmp(screen->name, name) == 0)
			return screen;
	return NULL;
}

struct screen *screen_of_output(struct output *output)
{
	return output ? container_of(output, struct screen, output) : screens;
}

struct screen *screen_built_in(void)
{
	struct screen *found = screens;
	int count = 0;
	for_each_screen (screen) {
		if (screen->display && display_has_trait(screen->display, LAMINA_HAL_BUILT_IN)) {
			found = screen;
			count++;
		}
	}
	return count == 1 ? found : screens;
}

struct screen *screen_holding(struct layer *layer)
{
	layer = layer_root(layer);
	for_each_screen (screen)
		if (layer == &screen->root)
			return screen;
	return NULL;
}

double screens_scale_of(uint32_t outputs)
{
	double scale = outputs ? 0 : screen_scale(screens);
	for_each_screen (screen)
		if (outputs & screen->output.bit)
			scale = MAX(scale, screen_scale(screen));
	return scale;
}

const char *screens_mode_of(const char *name)
{
	const struct screen *screen = name ? screen_named(name) : NULL;
	return screen && screen->forced.mode[0] ? screen->forced.mode : config_display(name)->mode;
}

struct screen *screen_pacing(struct screen *source)
{
	for_each_screen (screen)
		if (screen->source == source && screen->window && !(screen->pauses & PAUSE_OFF))
			return screen;
	return source;
}

enum light screen_light(const struct screen *source)
{
	enum light light = LIGHT_OFF;
	for_each_screen (screen)
		if (screen->source == source && screen->window && !(screen->pauses & PAUSE_OFF))
			light = MAX(
				light, screen->has_stand_in && !all.is_headless ? LIGHT_UNPLUGGED : LIGHT_ON);
	return light;
}

enum light screens_best_light(void)
{
	enum light best = LIGHT_OFF;
	for_each_screen (screen)
		best = MAX(best, screen_light(screen));
	return best;
}

bool screen_is_lit(const struct screen *source)
{
	return screen_light(source) == screens_best_light();
}

void screens_pause(enum screen_pause reason, bool paused)
{
	all.pauses = paused ? all.pauses | reason : all.pauses & ~(unsigned)reason;
	for_each_screen (screen)
		screen_pause(screen, reason, paused);
}

static void announce(struct screen *screen, struct point_setting place)
{
	const struct native_window_info *device = native_window_query(screen->window);
	struct output_info info = {
		.width = screen->geometry.width,
		.height = screen->geometry.height,
		.dpi = device->dpi,
		.refresh_millihertz = (int32_t)((1000 * SECOND + device->period / 2) / device->period),
		.scale = scale_rounded_up(screen_scale(screen)),
		.logical = box_move(layer_extent(&screen->root), place.x, place.y),
	};
	/* A name may not change, though another monitor takes over the screen. */
	memcpy(info.name, screen->output.global ? screen->output.info.name : screen->name, sizeof info.name);
	output_announce(&screen->output, all.display, &info);
}

void screens_configure(void)
{
	struct point_setting place = { 0 };
	/* Each source comes before its mirrors. */
	for_each_screen (screen) {
		screen_configure(screen);
		if (screen->source == screen && screen->window) {
			struct point_setting given = screen->forced.position.given
				? screen->forced.position
				: config_display(screen->name)->position;
			place = given.given ? given : place;
			announce(screen, place);
			place.x += screen->root.content.width;
		}
	}
	layout_changed();
}

static struct screen *add_screen(const char *name, struct screen *source)
{
	if (screen_count == MAX_SCREENS) {
		log_warning("%s is not used: the limit is %d displays", name, MAX_SCREENS);
		return NULL;
	}
	struct screen *screen = &screens[screen_count];
	screen_init(screen, name, screen_count);
	screen_count++;
	screen->source = source ? source : screen;
	screen->pauses = source ? source->pauses : all.pauses;
	screen->is_off_afterwards = source && source->is_off_afterwards;
	return screen;
}

static bool set_display(struct screen *screen, struct lamina_hal_display *display, bool is_stand_in)
{
	struct lamina_hal_display *old_stand_in = screen->has_stand_in ? screen->display : NULL;
	screen->has_stand_in = is_stand_in;
	bool usable = screen_set_display(screen, display);
	headless_display_destroy(old_stand_in);
	if (!usable && is_stand_in)
		headless_display_destroy(display);
	screen->has_stand_in &= usable;
	return usable;
}

/* With `like`, clients notice no difference from that display. */
static bool stand_in(struct screen *screen, const struct lamina_hal_display *like)
{
	const struct display_settings *settings = config_display(screen->name);
	struct lamina_hal_display *display = like
		? headless_display_create(screen->name, like->width, like->height, like->format)
		: headless_display_from_options(
			  screen->name, screens_mode_of(screen->name), settings->format);
	if (display && like) {
		display->dpi = like->dpi;
		display->refresh_millihertz = like->refresh_millihertz;
		display->rotation = like->rotation;
		display->traits = display_has_trait(like, LAMINA_HAL_BUILT_IN) ? LAMINA_HAL_BUILT_IN : 0;
	}
	if (!display)
		log_error("%s: out of memory for a display to stand in", screen->name);
	if (!display && !like && screen->has_stand_in)
		return false;
	return set_display(screen, display, display) && display;
}

void screen_renew_stand_in(struct screen *screen)
{
	stand_in(screen, NULL);
}

static bool is_free(const struct screen *screen)
{
	return screen && (!screen->display || screen->has_stand_in);
}

/* A display that has no section of its own drives the first screen if it can, and else mirrors it. */
static struct screen *screen_for(const char *name)
{
	struct screen *screen = screen_named(name);
	if (is_free(screen) || (screen && screen->is_configured))
		return is_free(screen) ? screen : NULL;
	for (screen = screens;
		screen < screens + screen_count && (screen->is_configured || !is_free(screen));)
		screen++;
	if (screen == screens + screen_count)
		return add_screen(name, screens);
	snprintf(screen->name, sizeof screen->name, "%s", name);
	return screen;
}

void screens_connected(struct lamina_hal_display *display)
{
	char name[sizeof display->name];
	snprintf(name, sizeof name, "%.31s", display->name);
	if (config_display(name)->enabled != YES) {
		if (strcmp(display->device, "memory") != 0)
			log_warning("%s is not used; to use it, add [display %s] to the configuration", name,
				name);
		return;
	}
	struct screen *screen = screen_for(name);
	if (!screen)
		return;
	if (set_display(screen, display, false)) {
		const struct native_window_info *info = native_window_query(screen->window);
		log_info("%s on %.95s: %dx%d %s, stride %d, %d dpi, %.2f Hz, %s", name, display->device,
			info->width, info->height, info->format->name, info->stride, info->dpi,
			info->refresh_millihertz / 1000.0, info->flips ? "flip" : "copy");
	} else if (all.started && screen->source == screen) {
		stand_in(screen, NULL);
	}
	if (all.started)
		screens_configure();
}

/* The native driver's display may have been connected just before the firmware's is seen to be gone. */
static void promote_a_mirror(const char *gone_device)
{
	for_each_screen (screen) {
		struct lamina_hal_display *display = screen->display;
		if (screen->is_configured || !screen_has_monitor(screen) ||
			strncmp(display->device, gone_device, sizeof display->device) == 0)
			continue;
		set_display(screen, NULL, false);
		screen->name[0] = '\0';
		screens_connected(display);
		return;
	}
}

void screens_disconnected(struct lamina_hal_display *display)
{
	for_each_screen (screen) {
		if (screen->display != display)
			continue;
		bool runs_on = all.started && !(all.pauses & PAUSE_STOPPING);
		if (runs_on)
			log_info("%s is disconnected", screen->name);
		if (runs_on && screen->source == screen)
			stand_in(screen, display);
		else
			set_display(screen, NULL, false);
		screen_configure(screen);
		if (runs_on && screen == screens && !screen->is_configured &&
			display_has_trait(display, LAMINA_HAL_SUPERSEDED))
			promote_a_mirror(display->device);
	}
}

void screens_vsync(struct lamina_hal_display *display, int64_t time)
{
	for_each_screen (screen)
		if (screen->display == display)
			native_window_device_vsync(screen->window, time);
}

void screens_repaint(struct lamina_hal_display *display)
{
	for_each_screen (screen)
		if (screen->display == display)
			screen_start_over(screen);
}

void screens_let_go(struct lamina_hal_display *display)
{
	for_each_screen (screen)
		if (screen->display == display)
			scanout_let_go(native_window_scanout(screen->window));
	screens_repaint(display);
}

void screens_init(struct wl_display *display)
{
	all = (__typeof__(all)){ .display = display,
		.is_headless = strcmp(config_general()->backend, "headless") == 0 };
	for (int mirrors = 0; mirrors < 2; mirrors++) {
		for (const struct section *section = NULL;
			(section = config_next(SECTION_DISPLAY, section));) {
			const char *source = section->values.display.mirror;
			if ((source != NULL) != mirrors || section->values.display.enabled != YES)
				continue;
			struct screen *screen =
				add_screen(section->name, source ? screen_named(source) : NULL);
			if (screen)
				screen->is_configured = true;
		}
	}
	if (screen_count == 0)
		add_screen("display", NULL);
	/* Fresh memory is black already, so its pages are left untouched until there is more to show. */
	screens_pause(PAUSE_BOOTING, all.is_headless);
}

bool screens_start(void)
{
	for_each_screen (screen) {
		if (screen->display || (screen->source != screen && !all.is_headless))
			continue;
		if (!all.is_headless)
			log_info("%s has no monitor yet; apps run, and are shown when one comes",
				screen->name);
		if (!stand_in(screen, NULL))
			return false;
	}
	all.started = true;
	screens_configure();
	return true;
}

void screens_finish(void)
{
	for_each_screen (screen) {
		set_display(screen, NULL, false);
		screen_finish(screen);
	}
	screen_count = 0;
}

static bool is_meant_for_an_app(const struct screen *source)
{
	for (const struct section *section = NULL; (section = config_next(SECTION_APP, section));) {
		const struct app_settings *app = &section->values.app;
		const struct screen *named = screen_named(app->display);
		if (named && named->source == source && (app->display || app->command))
			return true;
	}
	return false;
}

static void end_boot(void *data)
{
	if (time_now() >= all.boot_ends) {
		screens_pause(PAUSE_BOOTING, false);
		return;
	}
	for_each_screen (screen)
		if (!is_meant_for_an_app(screen->source))
			screen_pause(screen, PAUSE_BOOTING, false);
	timer_set(&all.boot_timer, all.boot_ends);
}

void screens_await_apps(void)
{
	screens_pause(PAUSE_BOOTING, true);
	all.boot_ends = time_now() + LONGEST_BOOT;
	all.boot_timer.expired = end_boot;
	timer_set(&all.boot_timer, all.is_headless ? 0 : all.boot_ends);
}

bool screens_run(void)
{
	bool any_was_dirty = false, is_changed = changes.picture;
	changes.picture = false;
	for_each_screen (screen) {
		screen->dirty |= is_changed;
		any_was_dirty |= screen->dirty && screen->window;
		bool was_booting = screen->pauses & PAUSE_BOOTING;
		screen_run(screen, screen_pacing(screen->source) == screen);
		if (was_booting && !(screen->pauses & PAUSE_BOOTING) && all.boot_timer.when)
			timer_set(&all.boot_timer,
				MIN(all.boot_timer.when, time_now() + BOOT_OF_AN_EMPTY_SCREEN));
	}
	return any_was_dirty;
}
