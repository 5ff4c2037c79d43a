#include "clients/laminactl/commands.h"

#include <errno.h>
#include <json.h>
#include <stdio.h>
#include <string.h>

static void print_json(const char *const *fields, bool is_initial)
{
	static const char *const names[] = { "event", "name", "state", "text" };
	json_object *event = json_object_new_object();
	for (size_t i = 0; i < LENGTH(names); i++)
		json_object_object_add(event, names[i], json_object_new_string(fields[i]));
	json_object_object_add(event, "initial", json_object_new_boolean(is_initial));
	puts(json_object_to_json_string_ext(event, JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(event);
}

static void on_event(void *line, struct lamina_watcher_v1 *watcher, const char *kind, const char *name,
	const char *state, const char *text, uint32_t is_initial)
{
	if (line_option(line, "json"))
		print_json((const char *[]){ kind, name, state, text }, is_initial);
	else
		printf("%s%s%s%s%s%s%s\n", kind, *name ? " " : "", name, *state ? " " : "", state,
			*text ? ": " : "", text);
	if (fflush(stdout) != 0)
		die(1, "cannot write the output: %s", strerror(errno));
}

int command_watch(const struct line *line)
{
	static const struct lamina_watcher_v1_listener listener = { on_event };
	struct lamina_watcher_v1 *watcher = admin_watcher();
	lamina_watcher_v1_add_listener(watcher, &listener, (void *)line);
	admin_listen(line_option(line, "timeout") ? choices.timeout : 0);
	lamina_watcher_v1_destroy(watcher);
	return 0;
}
