#include "protocol/lamina/command.h"
#include "hal/base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define GRAMMAR_OF(upper, name, ...) { #name, __VA_ARGS__ },
#define IS_ACTION(upper, ...) [VERB_##upper] = true,

static const struct grammar {
	const char *name;
	int min_words, max_words;
	const char *options;
} grammars[] = { ACTIONS(GRAMMAR_OF) TOOLS(GRAMMAR_OF){ "", 0, 0, "" } };

bool verb_is_action(enum verb verb)
{
	static const bool are_actions[NO_VERB + 1] = { ACTIONS(IS_ACTION) };
	return are_actions[verb];
}

const char *verb_name(enum verb verb)
{
	return grammars[verb].name;
}

bool command_fail(char fault[COMMAND_FAULT_SIZE], const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(fault, COMMAND_FAULT_SIZE, format, arguments);
	va_end(arguments);
	return false;
}

const char *line_option(const struct line *line, const char *name)
{
	for (int i = line->option_count; i-- > 0;)
		if (strcmp(line->options[i].name, name) == 0)
			return line->options[i].value;
	return NULL;
}

bool line_read_ints(const struct line *line, const char *name, int count, int32_t low, int32_t high,
	int32_t *values, char fault[COMMAND_FAULT_SIZE])
{
	const char *text = line_option(line, name);
	return !text || text_to_ints(text, count, low, high, values) ||
		command_fail(fault, "--%s cannot be '%s'; it takes %d whole number%s from %d to %d", name,
			text, count, count > 1 ? "s" : "", low, high);
}

static bool takes(enum verb verb, const char *name, const char *ending)
{
	char pattern[64];
	return snprintf(pattern, sizeof pattern, " %s%s ", name, ending) < (int)sizeof pattern &&
		(strstr(grammars[verb].options, pattern) ||
			strstr(" socket= display= timeout= help version ", pattern));
}

bool verb_takes_value(enum verb verb, const char *option)
{
	return takes(verb, option, "=");
}

/* Leaves `at` on the last argument that the option takes up. */
static bool take_option(struct line *line, char ***at, char fault[COMMAND_FAULT_SIZE])
{
	char *name = **at + 2, *value = strchr(name, '=');
	if (value)
		*value++ = '\0';
	bool takes_value = verb_takes_value(line->verb, name);
	if (!takes_value && (value || !takes(line->verb, name, "")))
		return command_fail(fault, "there is no option --%s%s here; see laminactl --help", name,
			value ? " with a value" : "");
	if (takes_value && !value && !(value = *++*at))
		return command_fail(fault, "--%s needs a value", name);
	if (line->option_count == LENGTH(line->options))
		return command_fail(fault, "there are too many options");
	line->options[line->option_count].name = name;
	line->options[line->option_count++].value = value ? value : "";
	return true;
}

static bool take_verb(struct line *line, const char *name, char fault[COMMAND_FAULT_SIZE])
{
	for (line->verb = 0; line->verb < NO_VERB; line->verb++)
		if (strcmp(grammars[line->verb].name, name) == 0)
			return true;
	return command_fail(fault, "there is no command '%s'; see laminactl --help", name);
}

/* Not getopt: negative numbers are words, and the options of what `run` starts are not ours. */
bool line_parse(struct line *line, char **arguments, char fault[COMMAND_FAULT_SIZE])
{
	*line = (struct line){ NO_VERB, arguments };
	bool only_words = false;
	for (char **at = arguments; *at; at++) {
		if (strcmp(*at, "--") == 0 && !only_words) {
			only_words = true;
		} else if (strncmp(*at, "--", 2) == 0 && !only_words) {
			if (!take_option(line, &at, fault))
				return false;
		} else if (line->verb != NO_VERB) {
			line->words[line->word_count++] = *at;
		} else if (!take_verb(line, *at, fault)) {
			return false;
		}
		only_words |= line->verb == VERB_RUN && line->word_count;
	}
	line->words[line->word_count] = NULL;
	const struct grammar *grammar = &grammars[line->verb];
	if (line->verb == NO_VERB)
		return command_fail(fault, "a command is missing; see laminactl --help");
	if (line->word_count < grammar->min_words || line->word_count > grammar->max_words)
		return command_fail(fault, "%s has too %s arguments; see laminactl --help", grammar->name,
			line->word_count < grammar->min_words ? "few" : "many");
	return true;
}
