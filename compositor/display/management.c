#include "compositor/display/management.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "hal/host.h"
#include "hal/module.h"
#include "protocol/output_power.h"

#include <stdio.h>
#include <stdlib.h>

static bool is_in_memory(const struct screen *screen)
{
	return screen->has_stand_in || screens_are_headless();
}

bool management_has_mode(const struct screen *screen, struct lamina_hal_mode mode)
{
	bool can = is_in_memory(screen) && MIN(mode.width, mode.height) > 0 &&
		MAX(mode.width, mode.height) <= GRALLOC_MAX_SIDE;
	for (int i = 0; i < display_mode_count(screen->display); i++) {
		struct lamina_hal_mode own = screen->display->modes[i];
		can |= own.width == mode.width && own.height == mode.height &&
			(!mode.refresh_millihertz ||
				abs(own.refresh_millihertz - mode.refresh_millihertz) < 500);
	}
	return can;
}

static void follow_mode(struct screen *screen)
{
	if (is_in_memory(screen))
		screen_renew_stand_in(screen);
	else
		hal_host.review_soon();
}

void management_force_mode(struct screen *screen, struct lamina_hal_mode mode)
{
	char *text = screen->forced.mode;
	int length = snprintf(text, sizeof screen->forced.mode, "%dx%d", mode.width, mode.height);
	if (mode.refresh_millihertz)
		snprintf(text + length, sizeof screen->forced.mode - (size_t)length, "@%g",
			mode.refresh_millihertz / 1000.0);
	follow_mode(screen);
}

bool management_set_mode(struct screen *screen, struct lamina_hal_mode mode)
{
	if (!management_has_mode(screen, mode))
		return false;
	management_force_mode(screen, mode);
	screens_configure();
	return !is_in_memory(screen) ||
		(screen->display && screen->display->width == mode.width &&
			screen->display->height == mode.height);
}

void management_set_power(struct screen *screen, bool on)
{
	screen_pause(screen, PAUSE_OFF, !on);
	if (on)
		blanking_wake();
}

void management_undo(void)
{
	bool was_forced = false;
	for_each_screen (screen) {
		struct screen_overrides old = screen->forced;
		screen->forced = (struct screen_overrides){ .rotation = -1 };
		was_forced |= old.rotation >= 0 || old.scale > 0 || old.position.given || old.mode[0];
		if (old.mode[0])
			follow_mode(screen);
	}
	if (was_forced)
		screens_configure();
}

static bool output_is_on(struct output *output)
{
	return !(screen_pacing(screen_of_output(output))->pauses & (PAUSE_OFF | PAUSE_IDLE));
}

/* Its mirrors have no output by which they could be named. */
static void switch_output(struct output *output, bool on)
{
	for_each_screen (screen)
		if (&screen->source->output == output)
			management_set_power(screen, on);
}

bool management_create_global(struct wl_display *display)
{
	static const struct power_handler power = { output_is_on, switch_output };
	return output_power_create(display, &power);
}
