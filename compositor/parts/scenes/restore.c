#include "compositor/parts/scenes/restore.h"
#include "compositor/control/actions.h"

#include <strings.h>

static bool leaves_state(const struct command *command)
{
	int32_t order = command->action.numbers[0];
	if (command->verb == VERB_APP)
		return order == ORDER_START || order == ORDER_STOP;
	if (command->verb == VERB_SCREEN)
		return order != SCREEN_BLANK;
	return verb_is_action(command->verb) && command->verb != VERB_CLOSE && command->verb != VERB_SCENE;
}

static bool names_equal(const char *a, const char *b)
{
	return a && b ? strcasecmp(a, b) == 0 : a == b;
}

/* To do both would flash the screen, or start an app only to stop it. */
static bool overrules(const struct action *later, const struct action *earlier)
{
	if (later->verb == VERB_APP)
		return names_equal(later->name, earlier->name) &&
			(earlier->verb == VERB_APP ||
				(earlier->verb == VERB_RAISE && later->numbers[0] == ORDER_STOP));
	if (later->verb != earlier->verb || later->verb == VERB_LAYER || later->verb == VERB_RAISE)
		return false;
	return names_equal(later->display, earlier->display) ||
		(!later->display && (later->verb == VERB_SCREEN || later->verb == VERB_BRIGHTNESS));
}

/* Adds it to those that count, which are listed from the last backwards. Returns false when out of memory. */
static bool keep(struct wl_array *kept, const struct command *command)
{
	const struct command **later;
	if (!leaves_state(command))
		return true;
	wl_array_for_each (later, kept)
		if (*later == command || overrules(&(*later)->action, &command->action))
			return true;
	if ((later = wl_array_add(kept, sizeof(struct command *))))
		*later = command;
	return later;
}

void restore_state(const struct reaction *const *reactions, size_t count)
{
	struct wl_array kept = { 0 };
	while (count-- > 0) {
		struct script script = { 0 };
		script_add(&script, reactions[count]);
		while (script.count-- > 0)
			if (!keep(&kept, script.commands[script.count]))
				command_complain(script.commands[script.count], "out of memory");
	}
	const struct command **commands = kept.data;
	for (size_t i = kept.size / sizeof(struct command *); i-- > 0;) {
		struct action action = commands[i]->action;
		struct deed deed = { &action };
		action.transition.time = 0;
		if (!deed_do(&deed))
			command_complain(commands[i], deed.fault);
	}
	wl_array_release(&kept);
}
