#include "compositor/display/lighting.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static struct lamp {
	/* At first it is unknown: a server that was killed may have left it off. */
	enum { LAMP_UNKNOWN, LAMP_ON, LAMP_OFF } state;
	struct backlight backlight;
	bool is_raised;
	int level_afterwards; /* or -1 */
} lamps[MAX_SCREENS];

struct backlight lighting_find(const struct screen *screen)
{
	const char *given = config_display(screen->name)->backlight;
	struct backlight backlight = { "" };
	if (screens_are_headless() || !screen_has_monitor(screen) ||
		(given && (strcasecmp(given, "none") == 0 || strcasecmp(given, "no") == 0)))
		return backlight;
	/* A module that paints into a file has no business with this machine's panel. */
	if (!given)
		return backlight_find(screen->name,
			screen == screen_built_in() && strncmp(screen->display->device, "/dev/", 5) == 0);
	snprintf(backlight.name, sizeof backlight.name, "%s", given);
	return backlight;
}

static void turn(struct lamp *lamp, bool on)
{
	lamp->state = on ? LAMP_ON : LAMP_OFF;
	if (lamp->backlight.name[0] && !backlight_set_power(&lamp->backlight, on) && !on)
		log_warning(
			"cannot switch the backlight %s off: %s; give this user permission to write its bl_power",
			lamp->backlight.name, strerror(errno));
}

bool lighting_set_brightness(const struct screen *screen, const struct backlight *backlight, int percent)
{
	struct lamp *lamp = &lamps[screen->slot];
	lamp->level_afterwards = percent;
	return lamp->is_raised || backlight_set_brightness(backlight, percent);
}

static void follow_keeping_lit(struct lamp *lamp, const struct screen *screen)
{
	struct backlight backlight = lighting_find(screen);
	lamp->is_raised = screen->is_kept_lit;
	if (lamp->is_raised)
		lamp->level_afterwards = backlight.name[0] ? backlight_brightness(&backlight) : -1;
	if (backlight.name[0] && lamp->level_afterwards >= 0 &&
		!backlight_set_brightness(&backlight, lamp->is_raised ? 100 : lamp->level_afterwards))
		log_warning("cannot set the brightness of %s: %s", backlight.name, strerror(errno));
}

void lighting_update(void)
{
	for_each_screen (screen) {
		struct lamp *lamp = &lamps[screen->slot];
		if (lamp->is_raised != screen->is_kept_lit)
			follow_keeping_lit(lamp, screen);
		bool is_away = screen->pauses & PAUSE_INACTIVE;
		bool is_dark = screen->pauses & (PAUSE_OFF | PAUSE_IDLE) && !is_away;
		if (is_dark && lamp->state != LAMP_OFF && screen_has_monitor(screen)) {
			lamp->backlight = lighting_find(screen);
			turn(lamp, false);
		} else if (!is_dark && lamp->state != LAMP_ON &&
			(screen->has_shown || (is_away && lamp->state == LAMP_OFF))) {
			if (lamp->state == LAMP_UNKNOWN)
				lamp->backlight = lighting_find(screen);
			turn(lamp, true);
		}
	}
}

void lighting_restore(void)
{
	for (struct lamp *lamp = lamps; lamp < lamps + MAX_SCREENS; lamp++)
		if (lamp->state == LAMP_OFF)
			turn(lamp, true);
}
