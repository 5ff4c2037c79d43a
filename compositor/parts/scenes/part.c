/* Scenes: the sections [on EVENT], and `laminactl watch`. docs/scenes.md has the rules. */
#include "compositor/part.h"
#include "compositor/parts/scenes/gestures.h"
#include "compositor/parts/scenes/idleness.h"
#include "compositor/parts/scenes/lives.h"
#include "compositor/parts/scenes/machine.h"
#include "compositor/parts/scenes/restore.h"
#include "compositor/parts/scenes/runner.h"
#include "compositor/parts/scenes/schedule.h"
#include "compositor/shell/emergency.h"

static bool has_begun;

/* What a section itself types or taps is nobody's doing. */
static void on_input(struct wl_listener *listener, void *data)
{
	struct interception *input = data;
	if (runner_drives(input->tool))
		return;
	int depth = lives_depth_of(input->tool);
	if (input->kind != INPUT_KEY_UP && input->kind != INPUT_RELEASE)
		input->wakes |= idleness_note_activity(depth);
	gestures_note(input, depth);
}

static struct wl_listener input_listener = { .notify = on_input };

static void list_state(event_visitor *visit, void *data)
{
	machine_list_state(visit, data);
	lives_list_state(visit, data);
	schedule_list_state(visit, data);
	idleness_list_state(visit, data);
}

static void prepare(void)
{
	has_begun = false;
	book_open();
	lives_start();
	runner_start();
	idleness_start();
	schedule_start();
	wl_signal_add(&input_intercepted, &input_listener);
}

static bool start(struct wl_display *display)
{
	return events_start(display, list_state);
}

/* A reload starts the apps that were stopped, and forgets what was set for a section that has changed. */
static void configure(void)
{
	runner_abandon();
	events_forget_reactions();
	gestures_forget();
	book_open();
	if (!has_begun)
		return;
	for_each_reaction (reaction, EVENT_START)
		restore_note(reaction, INT64_MAX);
	schedule_begin();
}

/* The schedule has the last word, before any app runs. */
static void begin(void)
{
	has_begun = true;
	struct event started = event_of(EVENT_START, "", "", ""), active = event_of(EVENT_ACTIVE, "", "", "");
	runner_run(&started);
	runner_run(&active);
	machine_review(true);
	runner_advance();
	schedule_begin();
}

static void advance(void)
{
	if (!has_begun)
		begin();
	runner_advance();
	if (emergency_is_on())
		idleness_note_activity(0);
}

static void update(void)
{
	if (loop_is_quitting())
		return;
	machine_review(false);
	idleness_review();
}

static void finish(void)
{
	wl_list_remove(&input_listener.link);
	gestures_forget();
	schedule_finish();
	idleness_finish();
	machine_finish();
	runner_finish();
	lives_finish();
	events_finish();
	book_close();
}

const struct part scenes_part = { .check = book_check,
	.prepare = prepare,
	.start = start,
	.configure = configure,
	.advance = advance,
	.update = update,
	.finish = finish };
