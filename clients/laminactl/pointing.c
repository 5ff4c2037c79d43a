/* tap, swipe, pinch, move, click, drag and scroll. */
#include "clients/laminactl/commands.h"

#include <linux/input-event-codes.h>
#include <string.h>

#define STEP (8 * MILLISECOND)
#define STROKE_TIME (300 * MILLISECOND)
/* As long as a finger's. Toolkits that poll their input would miss a shorter one. */
#define PRESS_TIME (80 * MILLISECOND)

static double coordinate(const struct line *line, int word)
{
	return line_number(line, word, -1e6, 1e6);
}

static void touch_with(uint32_t finger, enum lamina_control_v1_phase phase, double x, double y)
{
	admin_await(lamina_control_v1_touch(admin()->control, choices.display, finger, phase,
		wl_fixed_from_double(x), wl_fixed_from_double(y)));
}

static void touch(enum lamina_control_v1_phase phase, double x, double y)
{
	touch_with(0, phase, x, y);
}

static void move_finger(double x, double y)
{
	touch(LAMINA_CONTROL_V1_PHASE_MOVE, x, y);
}

static void move_pointer(double x, double y)
{
	admin_await(lamina_control_v1_move_pointer(
		admin()->control, choices.display, wl_fixed_from_double(x), wl_fixed_from_double(y)));
}

static void press(uint32_t button, bool pressed)
{
	admin_await(lamina_control_v1_button(admin()->control, button, pressed));
}

/* On a busy machine the time begins once the app has seen the press. */
static void hold_for(int64_t time)
{
	if (time && admin_has(LAMINA_CONTROL_V1_WAIT_PRESS_SINCE_VERSION))
		admin_await(lamina_control_v1_wait_press(admin()->control));
	sleep_for(time);
}

/* A tap where `button` is 0. Nothing may delay the second of a pair, or it would be none. */
static int press_and_release(const struct line *line, uint32_t button)
{
	int64_t hold = PRESS_TIME;
	line_time(line, "hold", MILLISECOND, &hold);
	for (int left = line_option(line, "double") ? 2 : 1; left > 0; left--) {
		if (button)
			press(button, true);
		else
			touch(LAMINA_CONTROL_V1_PHASE_DOWN, coordinate(line, 0), coordinate(line, 1));
		(left > 1 ? sleep_for : hold_for)(hold);
		if (button)
			press(button, false);
		else
			touch(LAMINA_CONTROL_V1_PHASE_UP, 0, 0);
		sleep_for(left > 1 ? PRESS_TIME : 0);
	}
	return 0;
}

struct stroke {
	double x, y, right, down;
	int64_t duration;
};

/* Has the end checked, by a finger that is not down, before the app sees anything. */
static struct stroke read_stroke(const struct line *line)
{
	struct stroke stroke = { coordinate(line, 0), coordinate(line, 1), .duration = STROKE_TIME };
	stroke.right = coordinate(line, 2) - stroke.x;
	stroke.down = coordinate(line, 3) - stroke.y;
	line_time(line, "duration", MILLISECOND, &stroke.duration);
	move_finger(stroke.x + stroke.right, stroke.y + stroke.down);
	return stroke;
}

static void follow(struct stroke stroke, void (*move)(double x, double y))
{
	int64_t steps = MAX(stroke.duration / STEP, 1);
	for (int64_t step = 1; step <= steps; step++) {
		sleep_for(stroke.duration / steps);
		move(stroke.x + stroke.right * (double)step / (double)steps,
			stroke.y + stroke.down * (double)step / (double)steps);
	}
}

static uint32_t read_button(const struct line *line)
{
	static const char *const names[] = { "left", "right", "middle" };
	const char *name = line_option(line, "button");
	uint32_t index = 0;
	while (name && strcmp(name, names[index]) != 0)
		if (++index == LENGTH(names))
			die(EXIT_USAGE, "--button cannot be '%s'; it takes left, middle or right", name);
	return BTN_LEFT + index;
}

int command_tap(const struct line *line)
{
	return press_and_release(line, 0);
}

int command_swipe(const struct line *line)
{
	struct stroke stroke = read_stroke(line);
	touch(LAMINA_CONTROL_V1_PHASE_DOWN, stroke.x, stroke.y);
	follow(stroke, move_finger);
	touch(LAMINA_CONTROL_V1_PHASE_UP, 0, 0);
	return 0;
}

static void touch_with_both(const struct line *line, enum lamina_control_v1_phase phase, double gap)
{
	for (uint32_t finger = 0; finger < 2; finger++)
		touch_with(
			finger, phase, coordinate(line, 0) + (finger ? gap : -gap) / 2, coordinate(line, 1));
}

int command_pinch(const struct line *line)
{
	double from = line_number(line, 2, 1, 1e6), to = line_number(line, 3, 1, 1e6);
	int64_t duration = STROKE_TIME;
	line_time(line, "duration", MILLISECOND, &duration);
	/* As in read_stroke. */
	touch_with_both(line, LAMINA_CONTROL_V1_PHASE_MOVE, MAX(from, to));
	touch_with_both(line, LAMINA_CONTROL_V1_PHASE_DOWN, from);
	int64_t steps = MAX(duration / STEP, 1);
	for (int64_t step = 1; step <= steps; step++) {
		sleep_for(duration / steps);
		touch_with_both(line, LAMINA_CONTROL_V1_PHASE_MOVE,
			from + (to - from) * (double)step / (double)steps);
	}
	touch_with_both(line, LAMINA_CONTROL_V1_PHASE_UP, to);
	return 0;
}

int command_move(const struct line *line)
{
	move_pointer(coordinate(line, 0), coordinate(line, 1));
	return 0;
}

int command_click(const struct line *line)
{
	uint32_t button = read_button(line);
	if (line->word_count == 1)
		die(EXIT_USAGE, "click takes X and Y, or neither");
	if (line->word_count)
		command_move(line);
	return press_and_release(line, button);
}

/* It rests at both ends, for the app to begin a drag and for the target to accept it. */
int command_drag(const struct line *line)
{
	uint32_t button = read_button(line);
	struct stroke stroke = read_stroke(line);
	move_pointer(stroke.x, stroke.y);
	press(button, true);
	hold_for(PRESS_TIME);
	follow(stroke, move_pointer);
	hold_for(PRESS_TIME);
	move_pointer(stroke.x + stroke.right, stroke.y + stroke.down);
	hold_for(PRESS_TIME);
	press(button, false);
	return 0;
}

int command_scroll(const struct line *line)
{
	int32_t down = (int32_t)line_number(line, 0, -1000, 1000),
		right = line->word_count > 1 ? (int32_t)line_number(line, 1, -1000, 1000) : 0;
	admin_await(lamina_control_v1_scroll(admin()->control, right, down));
	return 0;
}
