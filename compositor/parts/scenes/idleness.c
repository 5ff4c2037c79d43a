#include "compositor/parts/scenes/idleness.h"
#include "compositor/display/blanking.h"
#include "compositor/parts/scenes/runner.h"
#include "compositor/shell/shell.h"
#include "hal/base/mix.h"

static struct {
	struct lamina_hal_timer timer; /* only wakes the loop */
	int64_t since;
	int64_t reached; /* the time of the last section that has run since, or 0 */
	bool is_held_back;
} idleness;

void idleness_start(void)
{
	idleness = (__typeof__(idleness)){ .since = time_now() };
}

void idleness_finish(void)
{
	timer_set(&idleness.timer, 0);
}

/* The shortest that is longer than `reached`, or 0. */
static int64_t next_stage(int64_t reached)
{
	int64_t next = 0;
	for_each_reaction (reaction, EVENT_IDLE)
		if (reaction->trigger.time > reached && (!next || reaction->trigger.time < next))
			next = reaction->trigger.time;
	return next;
}

/* Input only notes the time, and the timer is set anew when it has expired. */
void idleness_review(void)
{
	int64_t next = next_stage(idleness.reached);
	bool was_held_back = idleness.is_held_back;
	idleness.is_held_back = next && blanking_is_held_back();
	if (was_held_back || idleness.is_held_back)
		idleness.since = time_now() - idleness.reached;
	for (; next && time_now() >= idleness.since + next; next = next_stage(next)) {
		idleness.reached = next;
		for_each_reaction (reaction, EVENT_IDLE)
			if (reaction->trigger.time == next)
				events_post(event_for(reaction));
	}
	int64_t due = next && !idleness.is_held_back ? idleness.since + next : 0;
	if (!idleness.timer.when || due < idleness.timer.when)
		timer_set(&idleness.timer, due);
}

static bool mix_footprint(const struct footprint *footprint, void *data)
{
	uint64_t *sum = data;
	*sum = mix(mix_box(mix(*sum, footprint->layer->id), footprint->box), footprint->takes_input);
	return true;
}

/* Of all that decides what a touch would hit. */
static uint64_t sum_up_displays(void)
{
	uint64_t sum = 1;
	shell_settle();
	for_each_screen (screen) {
		sum = mix(mix(sum, screen->pauses & DARK_PAUSES), (uint32_t)screen->geometry.rotation);
		plan_visit(&screen->root, mix_footprint, &sum);
	}
	return sum;
}

bool idleness_note_activity(int depth)
{
	idleness.since = time_now();
	if (!idleness.reached)
		return false;
	/* What idleness has set off comes first. */
	runner_advance();
	idleness.reached = 0;
	struct event event = event_of(EVENT_ACTIVE, "", "", "");
	event.depth = depth;
	events_tell(&event);
	uint64_t before = sum_up_displays();
	runner_run(&event);
	return sum_up_displays() != before;
}

void idleness_list_state(event_visitor *visit, void *data)
{
	struct event event = event_of(EVENT_ACTIVE, "", "", "");
	if (!idleness.reached)
		visit(&event, data);
	for (int64_t stage = 0; (stage = next_stage(stage)) && stage <= idleness.reached;) {
		for_each_reaction (reaction, EVENT_IDLE) {
			event = event_for(reaction);
			if (reaction->trigger.time == stage)
				visit(&event, data);
		}
	}
}
