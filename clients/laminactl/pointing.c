/* tap, swipe, move, click and scroll. */
#include "clients/laminactl/commands.h"

#include <linux/input-event-codes.h>
#include <string.h>

#define SWIPE_STEP (8 * MILLISECOND)

static double coordinate(const struct line *line, int word)
{
	return line_number(line, word, -1e6, 1e6);
}

static void touch(enum lamina_control_v1_phase phase, double x, double y)
{
	admin_await(lamina_control_v1_touch(admin()->control, choices.display, 0, phase,
		wl_fixed_from_double(x), wl_fixed_from_double(y)));
}

int command_tap(const struct line *line)
{
	int64_t hold = 0;
	line_time(line, "hold", MILLISECOND, &hold);
	touch(LAMINA_CONTROL_V1_PHASE_DOWN, coordinate(line, 0), coordinate(line, 1));
	sleep_for(hold);
	touch(LAMINA_CONTROL_V1_PHASE_UP, 0, 0);
	return 0;
}

int command_swipe(const struct line *line)
{
	int64_t duration = 300 * MILLISECOND;
	line_time(line, "duration", MILLISECOND, &duration);
	double x = coordinate(line, 0), y = coordinate(line, 1), right = coordinate(line, 2) - x,
	       down = coordinate(line, 3) - y;
	int64_t steps = MAX(duration / SWIPE_STEP, 1);
	/* With no finger down this only has the end checked, before the app sees anything. */
	touch(LAMINA_CONTROL_V1_PHASE_MOVE, x + right, y + down);
	touch(LAMINA_CONTROL_V1_PHASE_DOWN, x, y);
	for (int64_t step = 1; step <= steps; step++) {
		sleep_for(duration / steps);
		touch(LAMINA_CONTROL_V1_PHASE_MOVE, x + right * (double)step / (double)steps,
			y + down * (double)step / (double)steps);
	}
	touch(LAMINA_CONTROL_V1_PHASE_UP, 0, 0);
	return 0;
}

int command_move(const struct line *line)
{
	wl_fixed_t x = wl_fixed_from_double(coordinate(line, 0)),
		   y = wl_fixed_from_double(coordinate(line, 1));
	admin_await(lamina_control_v1_move_pointer(admin()->control, choices.display, x, y));
	return 0;
}

int command_click(const struct line *line)
{
	static const char *const names[] = { "left", "right", "middle" };
	const char *name = line_option(line, "button");
	uint32_t index = 0;
	while (name && index < LENGTH(names) && strcmp(name, names[index]) != 0)
		index++;
	if (index == LENGTH(names) || line->word_count == 1)
		die(EXIT_USAGE, "usage: laminactl click [X Y] [--button left|middle|right]");
	if (line->word_count)
		command_move(line);
	admin_await(lamina_control_v1_button(admin()->control, BTN_LEFT + index, true));
	admin_await(lamina_control_v1_button(admin()->control, BTN_LEFT + index, false));
	return 0;
}

int command_scroll(const struct line *line)
{
	int32_t down = (int32_t)line_number(line, 0, -1000, 1000),
		right = line->word_count > 1 ? (int32_t)line_number(line, 1, -1000, 1000) : 0;
	admin_await(lamina_control_v1_scroll(admin()->control, right, down));
	return 0;
}
