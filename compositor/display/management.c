#include "compositor/display/management.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "hal/module.h"
#include "protocol/output_management.h"
#include "protocol/output_power.h"

#include <stdio.h>
#include <stdlib.h>

_Static_assert((int)MAX_HEADS >= (int)MAX_SCREENS, "each screen is a head");

static bool is_in_memory(const struct screen *screen)
{
	return screen->has_stand_in || screens_are_headless();
}

static int listed_modes(const struct screen *screen)
{
	/* NOLINTNEXTLINE(bugprone-sizeof-expression): the member is a pointer */
	return HAL_HAS(screen->display, modes) ? screen->display->mode_count : 0;
}

/* Lamina turns the picture clockwise, and wl_output.transform counts the other way. */
static int32_t other_way(int32_t quarters)
{
	return (4 - quarters) % 4;
}

static void describe(int index, struct head *head)
{
	const struct screen *screen = &screens[index];
	if (index >= screen_count || !screen->window)
		return;
	const struct lamina_hal_display *display = screen->display;
	const struct box *place = &screen->source->output.info.logical;
	struct head_facts *facts = &head->facts;
	head->state = (struct head_state){ { display->width, display->height, display->refresh_millihertz },
		!(screen->pauses & PAUSE_OFF), place->x1, place->y1,
		other_way(screen->geometry.rotation / 90),
		wl_fixed_from_double(screen_scale(screen->source)) };
	snprintf(facts->name, sizeof facts->name, "%s", screen->name);
	snprintf(facts->device, sizeof facts->device, "%.95s", display->device);
	bool has_present = false;
	for (; facts->mode_count < MIN(listed_modes(screen), MAX_HEAD_MODES - 1); facts->mode_count++) {
		facts->modes[facts->mode_count] = display->modes[facts->mode_count];
		has_present |= hal_modes_equal(display->modes[facts->mode_count], head->state.mode);
	}
	if (!has_present)
		facts->modes[facts->mode_count++] = head->state.mode;
}

static bool can_have(const struct screen *screen, struct lamina_hal_mode mode)
{
	bool can = is_in_memory(screen) && MIN(mode.width, mode.height) > 0 &&
		MAX(mode.width, mode.height) <= GRALLOC_MAX_SIDE;
	for (int i = 0; i < listed_modes(screen); i++) {
		struct lamina_hal_mode own = screen->display->modes[i];
		can |= own.width == mode.width && own.height == mode.height &&
			(!mode.refresh_millihertz ||
				abs(own.refresh_millihertz - mode.refresh_millihertz) < 500);
	}
	return can;
}

static bool allows(int index, const struct head_state *now, const struct head_state *wanted)
{
	const struct screen *screen = &screens[index];
	double scale = wl_fixed_to_double(wanted->scale);
	bool moves = wanted->x != now->x || wanted->y != now->y;
	const char *fault = NULL;
	if (!hal_modes_equal(wanted->mode, now->mode) && !can_have(screen, wanted->mode))
		fault = "it has no such mode";
	else if (wanted->transform >= WL_OUTPUT_TRANSFORM_FLIPPED)
		fault = "a picture can be turned, but not flipped";
	else if (scale < 0.25 || scale > 8)
		fault = "the scale is from 0.25 to 8";
	else if (moves && MAX(llabs(wanted->x), llabs(wanted->y)) > GRALLOC_MAX_SIDE)
		fault = "the position is too far out";
	else if (screen->source != screen && (moves || wanted->scale != now->scale))
		fault = "a mirror has the place and the scale of its source";
	if (fault)
		log_warning("%s stays as it is: %s", screen->name, fault);
	return !fault;
}

static void follow_mode(struct screen *screen)
{
	if (is_in_memory(screen))
		screen_renew_stand_in(screen);
	else
		hal_host.review_soon();
}

static void force_mode(struct screen *screen, struct lamina_hal_mode mode)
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
	if (!can_have(screen, mode))
		return false;
	force_mode(screen, mode);
	screens_configure();
	return !is_in_memory(screen) ||
		(screen->display && screen->display->width == mode.width &&
			screen->display->height == mode.height);
}

static void set_power(struct screen *screen, bool on)
{
	screen_pause(screen, PAUSE_OFF, !on);
	if (on)
		blanking_wake();
}

/* Tools send back all that they were told. Only what differs is fixed, so the rest still follows the file. */
static void apply(const struct head *heads, const struct head_state *states)
{
	for_each_screen (screen) {
		const struct head_state *now = &heads[screen->slot].state, *wanted = &states[screen->slot];
		struct screen_overrides *forced = &screen->forced;
		if (wanted->transform != now->transform)
			forced->rotation = other_way(wanted->transform) * 90;
		/* The wire has 256ths, and apps are told 120ths. */
		if (wanted->scale != now->scale)
			forced->scale = (int)(wl_fixed_to_double(wanted->scale) * 120 + 0.5) / 120.0;
		if (wanted->x != now->x || wanted->y != now->y)
			forced->position = (struct point_setting){ true, wanted->x, wanted->y };
		if (wanted->is_on != now->is_on)
			set_power(screen, wanted->is_on);
		if (!hal_modes_equal(wanted->mode, now->mode))
			force_mode(screen, wanted->mode);
	}
	screens_configure();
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
			set_power(screen, on);
}

bool management_create_globals(struct wl_display *display)
{
	static const struct head_handler heads = { describe, allows, apply };
	static const struct power_handler power = { output_is_on, switch_output };
	return output_management_create(display, &heads) && output_power_create(display, &power);
}

void management_update(void)
{
	output_management_update();
	output_power_update();
}
