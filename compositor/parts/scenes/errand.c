#include "compositor/parts/scenes/errand.h"
#include "compositor/config/command_line.h"
#include "hal/base/file.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ERRANDS = 32, VARIABLE_SIZE = sizeof(struct event) + 32 };

PRINTF(2) static bool add_variable(struct pair **list, const char *format, ...)
{
	struct pair *pair = malloc(sizeof *pair + VARIABLE_SIZE);
	if (!pair)
		return false;
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(pair->text, VARIABLE_SIZE, format, arguments);
	va_end(arguments);
	pair->next = *list;
	*list = pair;
	return true;
}

static bool describe(struct pair **list, const struct event *event)
{
	return add_variable(list, "LAMINA_EVENT=%s", event_kind_name(event->kind)) &&
		add_variable(list, "LAMINA_EVENT_NAME=%s", event->name) &&
		add_variable(list, "LAMINA_EVENT_STATE=%s", event->state) &&
		add_variable(list, "LAMINA_EVENT_TEXT=%s", event->text);
}

const struct app *errand_start(
	const struct command *command, const struct event *event, char fault[COMMAND_FAULT_SIZE])
{
	int running = 0;
	for (const struct app *app = NULL; (app = apps_next(app));)
		running += app->is_errand;
	if (running >= MAX_ERRANDS) {
		command_fail(fault, "sections have started %d programs that still run, which is the limit",
			MAX_ERRANDS);
		return NULL;
	}
	char path[PATH_MAX];
	char **words = command->verb == VERB_RUN
		? words_join(command->program, (char *[]){ NULL })
		: words_join((char *[]){ file_beside_program("laminactl", path) ? path : "laminactl", NULL },
			  command->words);
	struct pair *variables = NULL;
	const struct app *errand = words && describe(&variables, event)
		? apps_run_errand(basename(words[0]), words, variables)
		: NULL;
	for (struct pair *pair; (pair = variables); free(pair))
		variables = (struct pair *)pair->next;
	free(words);
	if (!errand)
		command_fail(fault, "it cannot be started");
	return errand;
}
