/* The commands that the server carries out. They are read here too, so that wrong usage needs no server. */
#include "clients/laminactl/commands.h"
#include "protocol/lamina/action.h"

#include <string.h>

/* What one message of the wire has room for. */
enum { MAX_WORD_BYTES = 4000 };

static void add_word(struct wl_array *words, const char *before, const char *word)
{
	size_t size = strlen(before) + strlen(word) + 1;
	if (words->size + size > MAX_WORD_BYTES)
		die(EXIT_USAGE, "the command is longer than %d bytes", MAX_WORD_BYTES);
	stpcpy(stpcpy((char *)words->data + words->size, before), word);
	words->size += size;
}

int command_act(const struct line *line)
{
	struct action action;
	char fault[COMMAND_FAULT_SIZE], bytes[MAX_WORD_BYTES];
	if (!action_read(&action, line, fault))
		die(EXIT_USAGE, "%s", fault);
	struct wl_array words = { .data = bytes };
	add_word(&words, "", verb_name(line->verb));
	for (int i = 0; i < line->option_count; i++) {
		add_word(&words, "--", line->options[i].name);
		if (verb_takes_value(line->verb, line->options[i].name))
			add_word(&words, "", line->options[i].value);
	}
	add_word(&words, "", "--");
	for (int i = 0; i < line->word_count; i++)
		add_word(&words, "", line->words[i]);
	admin_await(lamina_actions_v1_act(admin_actions(), &words));
	if (line->verb == VERB_RAISE && admin()->control)
		await_x11();
	return 0;
}
