/* The sections [on EVENT], read into the form in which they are run. */
#pragma once

#include "compositor/config/schema.h"
#include "compositor/parts/scenes/trigger.h"

/* Of a section, with those that its `scene` commands stand for. */
enum { MAX_COMMANDS = 256 };

/* One `do` line. */
struct command {
	int line_number;
	enum verb verb;
	struct action action; /* if the verb is one */
	char **words;         /* as written, without any "laminactl" */
	char **program;       /* of `run`, within `parsed` */
	char **parsed;        /* that the action points into */
};

/* One section. */
struct reaction {
	struct reaction *next;
	char heading[NAME_SIZE];
	int line_number;
	struct trigger trigger;
	/* These belong to whoever looks for its event. */
	int32_t taps;
	int64_t due;
	int finger;
	size_t count;
	struct command commands[];
};

/* Those in force, in the file's order. */
extern struct reaction *book;

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare */
#define for_each_reaction(reaction, wanted) \
	for (struct reaction *reaction = book; reaction; reaction = reaction->next) \
		if (reaction->trigger.kind == (wanted))
/* NOLINTEND(bugprone-macro-parentheses) */

/* Whether the file's sections can be run; if not, it logs the first line that is wrong. */
bool book_check(const char *path, const struct section *file);
/* From the configuration in force. Nothing may point into the book before. */
void book_open(void);
void book_close(void);
bool book_has(enum event_kind kind);

/* Logs that it has failed. */
void command_complain(const struct command *command, const char *fault);

struct script {
	size_t count;
	const struct command *commands[MAX_COMMANDS];
};

/* Lists its commands, each `scene` followed by those that it stands for. Returns false if they do not fit. */
bool script_add(struct script *script, const struct reaction *reaction);
