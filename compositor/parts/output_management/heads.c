#include "compositor/parts/output_management/heads.h"
#include "compositor/display/layout.h"
#include "compositor/display/management.h"
#include "hal/base/log.h"
#include "hal/module.h"

#include <stdio.h>
#include <stdlib.h>

_Static_assert((int)MAX_HEADS >= (int)MAX_SCREENS, "each screen is a head");

/* Lamina turns the picture clockwise, and wl_output.transform counts the other way. */
static int32_t other_way(int32_t quarters)
{
	return (4 - quarters) % 4;
}

static int32_t transform_of(struct orientation orientation)
{
	int32_t quarters =
		other_way((orientation.rotation / 90 + (orientation.flip == FLIP_VERTICAL ? 2 : 0)) % 4);
	return quarters + (orientation.flip >= FLIP_HORIZONTAL ? WL_OUTPUT_TRANSFORM_FLIPPED : 0);
}

void head_describe(int index, struct head *head)
{
	const struct screen *screen = &screens[index];
	/* A tool chooses its profile by the monitors that are there. */
	if (index >= screen_count || !screen->window ||
		!(screen_has_monitor(screen) || screens_are_headless()))
		return;
	const struct lamina_hal_display *display = screen->display;
	const struct box *place = &screen->source->output.info.logical;
	struct head_facts *facts = &head->facts;
	head->state = (struct head_state){ { display->width, display->height, display->refresh_millihertz },
		!(screen->pauses & PAUSE_OFF), place->x1, place->y1, transform_of(screen_orientation(screen)),
		wl_fixed_from_double(screen_scale(screen->source)) };
	snprintf(facts->name, sizeof facts->name, "%s", screen->name);
	snprintf(facts->device, sizeof facts->device, "%.95s", display->device);
	if (HAL_HAS(display, identity))
		facts->identity = display->identity;
	bool has_present = false;
	for (; facts->mode_count < MIN(display_mode_count(display), MAX_HEAD_MODES - 1);
		facts->mode_count++) {
		facts->modes[facts->mode_count] = display->modes[facts->mode_count];
		has_present |= hal_modes_equal(display->modes[facts->mode_count], head->state.mode);
	}
	if (!has_present)
		facts->modes[facts->mode_count++] = head->state.mode;
}

bool head_allows(int index, const struct head_state *now, const struct head_state *wanted)
{
	const struct screen *screen = &screens[index];
	double scale = wl_fixed_to_double(wanted->scale);
	bool moves = wanted->x != now->x || wanted->y != now->y;
	const char *fault = NULL;
	if (!hal_modes_equal(wanted->mode, now->mode) && !management_has_mode(screen, wanted->mode))
		fault = "it has no such mode";
	else if (wanted->has_adaptive_sync)
		fault = "Lamina has no adaptive sync";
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

/* Tools send back all that they were told. Only what differs is fixed, so the rest still follows the file. */
void heads_apply(const struct head *heads, const struct head_state *states)
{
	for_each_screen (screen) {
		const struct head_state *now = &heads[screen->slot].state, *wanted = &states[screen->slot];
		struct screen_overrides *forced = &screen->forced;
		if (wanted->transform != now->transform) {
			forced->rotation = other_way(wanted->transform % 4) * 90;
			forced->flip = wanted->transform >= WL_OUTPUT_TRANSFORM_FLIPPED ? FLIP_HORIZONTAL
											: FLIP_NONE;
		}
		/* The wire has 256ths, and apps are told 120ths. */
		if (wanted->scale != now->scale)
			forced->scale = (int)(wl_fixed_to_double(wanted->scale) * 120 + 0.5) / 120.0;
		if (wanted->x != now->x || wanted->y != now->y)
			forced->position = (struct point_setting){ true, wanted->x, wanted->y };
		if (wanted->is_on != now->is_on)
			management_set_power(screen, wanted->is_on);
		if (!hal_modes_equal(wanted->mode, now->mode))
			management_force_mode(screen, wanted->mode);
	}
	screens_configure();
}
