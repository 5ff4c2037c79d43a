#include "compositor/parts/scenes/restore.h"
#include "compositor/config/parser.h"
#include "compositor/control/actions.h"

#include <strings.h>

/* The state that a command leaves, as an action that can be done twice. */
struct trace {
	const struct command *command;
	struct action action;
};

static struct miss {
	const struct reaction *reaction;
	int64_t age;
} missed[MAX_SECTIONS]; /* the oldest first */
static size_t missed_count;

static struct action order_for(const struct app *app, enum app_order order)
{
	return (struct action){ VERB_APP, app->name, .numbers = { order } };
}

/* Returns false if it leaves none. */
static bool find_trace(const struct command *command, struct action *action)
{
	*action = command->action;
	action->transition.time = 0;
	int32_t order = action->numbers[0];
	const struct app *app = action->name ? app_named(action->name) : NULL;
	bool ends_run = command->verb == VERB_CLOSE || (command->verb == VERB_APP && order == ORDER_RESET);
	if (app && ends_run && app->settings.on_demand == YES)
		*action = order_for(app, ORDER_STOP);
	else if (app && command->verb == VERB_APP && order == ORDER_RESTART)
		*action = order_for(app, ORDER_START);
	else if (ends_run || (command->verb == VERB_SCREEN && order == SCREEN_BLANK))
		return false;
	return verb_is_action(command->verb) && command->verb != VERB_SCENE;
}

static bool names_equal(const char *a, const char *b)
{
	return a && b ? strcasecmp(a, b) == 0 : a == b;
}

static bool stops_app(const struct action *action)
{
	return action->verb == VERB_APP && action->numbers[0] == ORDER_STOP;
}

static bool says_whether_app_runs(const struct action *action)
{
	const struct app *app = action->name ? app_named(action->name) : NULL;
	return action->verb == VERB_APP ||
		(action->verb == VERB_RAISE && app && app->settings.on_demand == YES);
}

/* To do both would flash the screen, restart an app, or start one only to stop it. */
static bool overrules(const struct action *later, const struct action *earlier)
{
	if (says_whether_app_runs(later))
		return names_equal(later->name, earlier->name) &&
			(earlier->verb == VERB_APP || (earlier->verb == VERB_RAISE && stops_app(later)));
	if (later->verb != earlier->verb || later->verb == VERB_LAYER || later->verb == VERB_RAISE)
		return false;
	return names_equal(later->display, earlier->display) ||
		(!later->display && (later->verb == VERB_SCREEN || later->verb == VERB_BRIGHTNESS));
}

/* Adds it to those that count, which are listed from the last backwards. Returns false when out of memory. */
static bool keep(struct wl_array *kept, const struct command *command)
{
	struct trace trace = { command }, *later;
	if (!find_trace(command, &trace.action))
		return true;
	wl_array_for_each (later, kept)
		if (later->command == command || overrules(&later->action, &trace.action))
			return true;
	if ((later = wl_array_add(kept, sizeof trace)))
		*later = trace;
	return later;
}

/* The end of last week's drill must not end a real one. */
static bool ends_emergency(const struct action *action)
{
	return stops_app(action) && app_is_emergency(app_named(action->name));
}

void restore_note(const struct reaction *reaction, int64_t age)
{
	size_t place = missed_count++;
	for (; place > 0 && missed[place - 1].age < age; place--)
		missed[place] = missed[place - 1];
	missed[place] = (struct miss){ reaction, age };
}

void restore_state(void)
{
	struct wl_array kept = { 0 };
	while (missed_count > 0) {
		struct script script = { 0 };
		script_add(&script, missed[--missed_count].reaction);
		while (script.count-- > 0)
			if (!keep(&kept, script.commands[script.count]))
				command_complain(script.commands[script.count], "out of memory");
	}
	const struct trace *traces = kept.data;
	for (size_t i = kept.size / sizeof *traces; i-- > 0;) {
		struct deed deed = { &traces[i].action };
		if (!ends_emergency(deed.action) && !deed_do(&deed))
			command_complain(traces[i].command, deed.fault);
	}
	wl_array_release(&kept);
}
