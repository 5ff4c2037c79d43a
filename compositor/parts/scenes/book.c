#include "compositor/parts/scenes/book.h"
#include "compositor/config/command_line.h"
#include "compositor/config/config.h"
#include "compositor/config/resolve.h"
#include "compositor/config/suspects.h"
#include "hal/base/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct reaction *book;

struct fault {
	int line_number;
	char text[COMMAND_FAULT_SIZE];
};

static void free_reactions(struct reaction *first)
{
	for (struct reaction *reaction; (reaction = first); free(reaction)) {
		first = reaction->next;
		for (size_t i = 0; i < reaction->count; i++) {
			free(reaction->commands[i].words);
			free(reaction->commands[i].parsed);
		}
	}
}

/* What follows `word` and its spaces, if the text begins with that; else NULL. */
static const char *after_word(const char *text, const char *word)
{
	size_t length = strlen(word);
	return strncmp(text, word, length) == 0 && strchr(" \t", text[length])
		? text + length + strspn(text + length, " \t")
		: NULL;
}

static const char *command_in(const char *text)
{
	const char *rest = after_word(text, "laminactl");
	return rest ? rest : text;
}

/* The length up to a word that begins with # or ; outside quotes. */
static size_t length_before_comment(const char *text)
{
	char quote = 0;
	const char *at = text;
	while (*at && (quote || !strchr("#;", *at) || (at > text && !strchr(" \t", at[-1]))))
		at = command_line_step(at, &quote);
	return (size_t)(at - text);
}

static bool begins_with_verb(const char *text)
{
	for (enum verb verb = 0; verb < NO_VERB; verb++)
		if (after_word(text, verb_name(verb)))
			return true;
	return false;
}

/* A program's arguments have no comment, as with `command`. */
static bool split_command(struct command *command, const char *text, char *fault)
{
	size_t length = after_word(text, "run") ? strlen(text) : length_before_comment(text);
	if (text[length] == ';' &&
		begins_with_verb(command_in(text + length + 1 + strspn(text + length + 1, " \t"))))
		return command_fail(
			fault, "each command needs a `do` line of its own; for a comment, write #");
	char *plain = strndup(text, length);
	command->words = plain ? command_line_words(plain, "") : NULL;
	command->parsed = plain ? command_line_words(plain, "") : NULL;
	free(plain);
	return (command->words && command->parsed) ||
		command_fail(fault, "a command needs every quote closed");
}

static bool read_command(struct command *command, const struct step *step, struct fault *fault)
{
	fault->line_number = command->line_number = step->line;
	if (!split_command(command, command_in(step->text), fault->text))
		return false;
	struct line line;
	if (!line_parse(&line, command->parsed, fault->text)) {
		if (line.verb == NO_VERB)
			snprintf(fault->text + strlen(fault->text), COMMAND_FAULT_SIZE - strlen(fault->text),
				", or write `run` before a program");
		return false;
	}
	command->verb = line.verb;
	command->program = line.words;
	if (line.verb == VERB_WATCH)
		return command_fail(fault->text, "watch never ends, so a section cannot wait for it");
	if (verb_is_action(line.verb) && !action_read(&command->action, &line, fault->text))
		return false;
	command->action.means_section = true;
	return true;
}

/* `*end` gets it even if it fails, for the caller to free. */
static bool read_reaction(struct reaction **end, const struct section *section, struct fault *fault)
{
	size_t count = 0;
	for (const struct step *step = section->values.steps; step; step = step->earlier)
		count++;
	fault->line_number = section->line;
	if (count > MAX_COMMANDS)
		return command_fail(
			fault->text, "[on %s] has more than %d commands", section->name, MAX_COMMANDS);
	struct reaction *reaction = *end = calloc(1, sizeof *reaction + count * sizeof *reaction->commands);
	if (!reaction)
		return command_fail(fault->text, "out of memory");
	snprintf(reaction->heading, sizeof reaction->heading, "%s", section->name);
	reaction->line_number = section->line;
	const struct step *steps[MAX_COMMANDS];
	for (const struct step *step = section->values.steps; step; step = step->earlier)
		steps[reaction->count++] = step;
	bool is_read = trigger_read(&reaction->trigger, section->name, fault->text);
	for (size_t i = 0; is_read && i < reaction->count; i++)
		is_read = read_command(&reaction->commands[i], steps[reaction->count - 1 - i], fault);
	return is_read;
}

static bool read_reactions(struct reaction **end, const struct section *section, struct fault *fault)
{
	for (; section; section = section->next) {
		if (section->kind != SECTION_ON || !section->name[0])
			continue;
		if (!read_reaction(end, section, fault) || !*end)
			return false;
		end = &(*end)->next;
	}
	return true;
}

static bool is_called_by(const struct reaction *reaction, const struct command *command)
{
	return command->verb == VERB_SCENE && reaction->trigger.kind == EVENT_SCENE &&
		strcasecmp(reaction->trigger.name, command->action.name) == 0;
}

/* The scenes that are being expanded, the innermost first. */
struct call {
	const struct reaction *reaction;
	const struct call *caller;
};

static bool expand(
	struct script *script, const struct reaction *all, const struct call *call, struct fault *fault)
{
	for (const struct command *command = call->reaction->commands;
		command < call->reaction->commands + call->reaction->count; command++) {
		fault->line_number = command->line_number;
		if (script->count == MAX_COMMANDS)
			return command_fail(fault->text,
				"with this, one event would run more than %d commands", MAX_COMMANDS);
		script->commands[script->count++] = command;
		for (const struct reaction *called = all; called && command->verb == VERB_SCENE;
			called = called->next) {
			if (!is_called_by(called, command))
				continue;
			for (const struct call *outer = call; outer; outer = outer->caller)
				if (outer->reaction == called)
					return command_fail(fault->text,
						"[on %s] leads here, so the scenes would set each other off for ever",
						called->heading);
			if (!expand(script, all, &(struct call){ called, call }, fault))
				return false;
		}
	}
	return true;
}

bool script_add(struct script *script, const struct reaction *reaction)
{
	struct fault fault;
	return expand(script, book, &(struct call){ reaction }, &fault);
}

void command_complain(const struct command *command, const char *fault)
{
	log_warning("%s:%d: %s: %s", config_path(), command->line_number, verb_name(command->verb), fault);
}

static bool has_app(const struct section *file, const char *pattern)
{
	while (file &&
		!(file->kind == SECTION_APP && file->values.app.command && name_matches(pattern, file->name)))
		file = file->next;
	return file;
}

static bool knows_name(
	const struct command *command, const struct reaction *all, const struct section *file, char *fault)
{
	const char *name = command->action.name;
	if (!name)
		return true;
	const struct section *section = sections_find(file, SECTION_APP, name);
	switch (command->verb) {
	case VERB_APP:
		return (section && section->values.app.command) ||
			command_fail(fault, "there is no [app %s] with a command", name);
	case VERB_RAISE:
	case VERB_CLOSE:
	case VERB_LAYER:
		return section || (command->verb != VERB_LAYER && strpbrk(name, "*?")) ||
			command_fail(fault,
				"there is no [app %s]; for a window that Lamina has not started, add a section with its app id",
				name);
	case VERB_SCENE:
		while (all && !is_called_by(all, command))
			all = all->next;
		return all || command_fail(fault, "there is no section [on scene %s]", name);
	default:
		return true;
	}
}

static bool check_reaction(const struct reaction *reaction, const struct reaction *all,
	const struct section *file, struct fault *fault)
{
	const char *app = reaction->trigger.kind == EVENT_APP ? reaction->trigger.name : "";
	fault->line_number = reaction->line_number;
	if (app[strspn(app, "*")] && !has_app(file, app))
		return command_fail(fault->text, "there is no [app %s] with a command", app);
	for (size_t i = 0; i < reaction->count; i++) {
		fault->line_number = reaction->commands[i].line_number;
		if (!knows_name(&reaction->commands[i], all, file, fault->text))
			return false;
	}
	return expand(&(struct script){ 0 }, all, &(struct call){ reaction }, fault);
}

static void warn_of_programs(const char *path, const struct section *section)
{
	char text[SUSPICION_SIZE];
	for (const struct step *step = section->kind == SECTION_ON ? section->values.steps : NULL; step;
		step = step->earlier) {
		const char *program = after_word(command_in(step->text), "run");
		if (program &&
			(suspect_syntax(program, text) ||
				suspect_program(program, &(struct app_settings){ 0 }, text)))
			log_warning("%s:%d: %s", path, step->line, text);
	}
}

bool book_check(const char *path, const struct section *file)
{
	struct reaction *all = NULL;
	struct fault fault;
	bool is_valid = read_reactions(&all, file, &fault);
	for (const struct reaction *reaction = all; reaction && is_valid; reaction = reaction->next)
		is_valid = check_reaction(reaction, all, file, &fault);
	free_reactions(all);
	if (!is_valid)
		log_error("%s:%d: %s", path, fault.line_number, fault.text);
	for (; file && is_valid; file = file->next)
		warn_of_programs(path, file);
	return is_valid;
}

void book_close(void)
{
	free_reactions(book);
	book = NULL;
}

void book_open(void)
{
	struct fault fault;
	book_close();
	if (read_reactions(&book, config_next(SECTION_ON, NULL), &fault))
		return;
	log_error("no section [on ...] is run: line %d: %s", fault.line_number, fault.text);
	book_close();
}

bool book_has(enum event_kind kind)
{
	for_each_reaction (reaction, kind)
		return true;
	return false;
}
