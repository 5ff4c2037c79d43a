/* status, dump and latency. The server's records become JSON, from which the text for people is printed too.
 */
#include "clients/laminactl/commands.h"

#include <inttypes.h>
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { JSON_VERSION = 1, EXIT_DEGRADED = 3, EXIT_DARK = 4 };

static json_object *read_rectangle(char **text)
{
	static const char *const names[] = { "x", "y", "width", "height" };
	json_object *rectangle = json_object_new_object();
	for (size_t i = 0; i < LENGTH(names); i++) {
		json_object_object_add(rectangle, names[i], json_object_new_int64(strtoll(*text, text, 10)));
		*text += **text != '\0';
	}
	return rectangle;
}

static json_object *read_value(char type, char *text)
{
	if (type == 's')
		return json_object_new_string(text);
	if (type == 'n')
		return strchr(text, '.') ? json_object_new_double_s(strtod(text, NULL), text)
					 : json_object_new_int64(strtoll(text, NULL, 10));
	if (type == 'b')
		return json_object_new_boolean(*text == '1');
	if (type == 'r')
		return read_rectangle(&text);
	json_object *list = type == 'R' ? json_object_new_array() : NULL;
	while (list && *text)
		json_object_array_add(list, read_rectangle(&text));
	return list;
}

/* Each record goes into the array that is named for its kind, with an "s"; the fields of a summary go
 * beside those. `kinds` ends with NULL. */
static json_object *read_records(struct lamina_reply_v1 *reply, const char *const *kinds)
{
	json_object *all = json_object_new_object();
	json_object_object_add(all, "version", json_object_new_int(JSON_VERSION));
	for (; *kinds; kinds++)
		json_object_object_add(all, *kinds, json_object_new_array());
	FILE *file = fdopen(admin_await(reply).fd, "r");
	if (!file)
		die(1, "the server's answer cannot be read");
	char *line = NULL;
	for (size_t size = 0; getline(&line, &size, file) > 0;) {
		char *rest = line, kind[64];
		snprintf(kind, sizeof kind, "%ss", strsep(&rest, "\t\n"));
		json_object *list = json_object_object_get(all, kind),
			    *record = list             ? json_object_new_object()
			: strcmp(line, "summary") == 0 ? all
						       : NULL;
		for (char *field; record && (field = strsep(&rest, "\t\n"));) {
			const char *name = strsep(&field, ":");
			json_object *value =
				field && field[0] && field[1] == '=' ? read_value(field[0], field + 2) : NULL;
			if (value)
				json_object_object_add(record, name, value);
		}
		if (list && record)
			json_object_array_add(list, record);
	}
	free(line);
	fclose(file);
	return all;
}

static const char *text(json_object *record, const char *name)
{
	const char *value = json_object_get_string(json_object_object_get(record, name));
	return value ? value : "";
}

void take_environment(void)
{
	if (!admin_has(LAMINA_CONTROL_V1_ENVIRONMENT_SINCE_VERSION))
		return;
	json_object *all = read_records(
		lamina_control_v1_environment(admin()->control), (const char *[]){ "variables", NULL });
	json_object *list = json_object_object_get(all, "variables");
	for (size_t i = 0; i < json_object_array_length(list); i++)
		setenv(text(json_object_array_get_idx(list, i), "name"),
			text(json_object_array_get_idx(list, i), "value"), 1);
	json_object_put(all);
}

static int64_t number(json_object *record, const char *name)
{
	return json_object_get_int64(json_object_object_get(record, name));
}

static void print_rectangle(json_object *box)
{
	printf(" %sx%s@%s,%s", text(box, "width"), text(box, "height"), text(box, "x"), text(box, "y"));
}

static void print_display(json_object *display)
{
	printf("  %s on %s: %sx%s, turned %s%s%s, %s, %s dpi, %.2f Hz, %s, %s frames%s%s%s%s %s\n",
		text(display, "name"), text(display, "device"), text(display, "width"),
		text(display, "height"), text(display, "rotation"), *text(display, "flip") ? ", flip " : "",
		text(display, "flip"), text(display, "format"), text(display, "dpi"),
		(double)number(display, "refresh_mhz") / 1000, text(display, "post"), text(display, "frames"),
		number(display, "connected") ? "" : ", no monitor", number(display, "on") ? "" : ", off",
		*text(display, "mirror") ? ", mirrors " : "", text(display, "mirror"),
		text(display, "state"));
}

static void print_layer(json_object *layer)
{
	printf("  %*s%s: ", 2 * (int)number(layer, "depth"), "", text(layer, "name"));
	if (*text(layer, "title"))
		printf("'%s', ", text(layer, "title"));
	printf("z %s, alpha %s,", text(layer, "z"), text(layer, "alpha"));
	print_rectangle(json_object_object_get(layer, "bounds"));
	if (number(layer, "pid"))
		printf(", pid %s, buffer %s", text(layer, "pid"), text(layer, "buffer"));
	printf("%s%s%s", number(layer, "hidden") ? ", hidden" : "",
		number(layer, "input") ? "" : ", no input", number(layer, "focus") ? ", focus" : "");
	json_object *visible = json_object_object_get(layer, "visible");
	for (size_t i = 0; visible && i < json_object_array_length(visible); i++) {
		fputs(i ? "" : ", visible", stdout);
		print_rectangle(json_object_array_get_idx(visible, i));
	}
	if (*text(layer, "plane"))
		printf(", on a plane %s what is painted", text(layer, "plane"));
	else if (*text(layer, "why_painted") && visible && json_object_array_length(visible))
		printf(", painted: %s", text(layer, "why_painted"));
	putchar('\n');
}

static void print_slot(json_object *slot)
{
	printf("  %s: %s%s%s, order %s, on %s,", text(slot, "name"), text(slot, "kind"),
		*text(slot, "app") ? " of " : "", text(slot, "app"), text(slot, "order"),
		text(slot, "display"));
	print_rectangle(json_object_object_get(slot, "place"));
	printf("%s%s%s\n", *text(slot, "rule") ? ", rule " : "", text(slot, "rule"),
		number(slot, "shown") ? "" : ", empty");
}

static void print_buffer(json_object *buffer)
{
	printf("  %s: %sx%s %s, stride %s, %" PRId64 " KiB of %s memory\n", text(buffer, "id"),
		text(buffer, "width"), text(buffer, "height"), text(buffer, "format"), text(buffer, "stride"),
		(number(buffer, "bytes") + 1023) / 1024, text(buffer, "memory"));
}

static void print_frame(json_object *frame)
{
	printf("%s\t%s\t%s\t%s\t%.2f\n", text(frame, "number"), text(frame, "queued"), text(frame, "latched"),
		text(frame, "presented"),
		(double)(number(frame, "presented") - number(frame, "queued")) / MILLISECOND);
}

static void print_display_state(json_object *display)
{
	printf("  %s: %s", text(display, "name"), text(display, "state"));
	if (*text(display, "device"))
		printf(", on %s, %sx%s %s, %.2f Hz", text(display, "device"), text(display, "width"),
			text(display, "height"), text(display, "format"),
			(double)number(display, "refresh_mhz") / 1000);
	if (number(display, "brightness") >= 0)
		printf(", brightness %s", text(display, "brightness"));
	putchar('\n');
}

static void print_gpu(json_object *gpu)
{
	printf("  %s: %s\n", *text(gpu, "node") ? text(gpu, "node") : "none", text(gpu, "text"));
}

static void print_input(json_object *input)
{
	static const char *const kinds[] = { "keys", "pointer", "touch", "pen" };
	printf("  %s: %s through %s", text(input, "name"), text(input, "node"), text(input, "module"));
	for (size_t i = 0; i < LENGTH(kinds); i++)
		if (number(input, kinds[i]))
			printf(", %s", kinds[i]);
	putchar('\n');
}

static void print_app(json_object *app)
{
	printf("  %s: %s", text(app, "name"), text(app, "state"));
	if (number(app, "pid"))
		printf(" as process %s for %s s", text(app, "pid"), text(app, "seconds"));
	if (number(app, "confined"))
		fputs(", confined", stdout);
	if (number(app, "trusted"))
		fputs(", trusted", stdout);
	if (number(app, "root"))
		fputs(", runs as root", stdout);
	printf(", %s restart%s%s%s\n", text(app, "restarts"), number(app, "restarts") == 1 ? "" : "s",
		*text(app, "last_exit") ? ", last " : "", text(app, "last_exit"));
}

static void print_trouble(json_object *trouble)
{
	printf("  %s: %s\n", text(trouble, "level"), text(trouble, "text"));
}

static void print_list(
	json_object *all, const char *kind, const char *heading, void (*print)(json_object *record))
{
	json_object *list = json_object_object_get(all, kind);
	puts(heading);
	for (size_t i = 0; i < json_object_array_length(list); i++)
		print(json_object_array_get_idx(list, i));
}

static bool print_as_json(const struct line *line, json_object *all)
{
	if (line_option(line, "json"))
		puts(json_object_to_json_string_ext(all,
			JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE));
	return line_option(line, "json");
}

int command_status(const struct line *line)
{
	json_object *all = read_records(
		lamina_control_v1_status(admin_control_since(LAMINA_CONTROL_V1_STATUS_SINCE_VERSION)),
		(const char *[]){ "displays", "gpus", "inputs", "apps", "troubles", NULL });
	const char *health = text(all, "health");
	int status = strcmp(health, "ok") == 0 ? 0 : strcmp(health, "dark") == 0 ? EXIT_DARK : EXIT_DEGRADED;
	if (!print_as_json(line, all)) {
		printf("Health: %s\n", health);
		print_list(all, "displays", "Displays", print_display_state);
		print_list(all, "gpus", "GPU", print_gpu);
		print_list(all, "inputs", "Inputs", print_input);
		print_list(all, "apps", "Apps", print_app);
		if (json_object_array_length(json_object_object_get(all, "troubles")))
			print_list(all, "troubles", "Troubles", print_trouble);
	}
	json_object_put(all);
	return status;
}

int command_dump(const struct line *line)
{
	json_object *all = read_records(lamina_control_v1_dump(admin()->control),
		(const char *[]){ "displays", "layers", "slots", "buffers", NULL });
	if (!print_as_json(line, all)) {
		print_list(all, "displays", "Displays", print_display);
		print_list(all, "layers", "Layers, from the top down", print_layer);
		print_list(all, "slots", "Slots", print_slot);
		print_list(all, "buffers", "Buffers", print_buffer);
	}
	json_object_put(all);
	return 0;
}

int command_latency(const struct line *line)
{
	json_object *all = read_records(lamina_control_v1_latency(admin()->control, line->words[0]),
		(const char *[]){ "frames", NULL });
	if (!print_as_json(line, all))
		print_list(
			all, "frames", "frame\tqueued_ns\tlatched_ns\tpresented_ns\tlatency_ms", print_frame);
	json_object_put(all);
	return 0;
}
