#include "compositor/config/suspects.h"
#include "compositor/config/command_line.h"
#include "hal/base/file_kind.h"
#include "hal/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define say(text, ...) (snprintf(text, SUSPICION_SIZE, __VA_ARGS__), (const char *)(text))
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

static bool begins_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static bool is_assignment(const char *word)
{
	size_t name = strspn(word, NAME_CHARACTERS);
	return name > 0 && word[name] == '=';
}

static bool is_variable(const char *text)
{
	return text[0] == '$' && text[1] && strchr(NAME_CHARACTERS "{(", text[1]);
}

/* What is amiss at this place outside quotes, or NULL. */
static const char *suspect_place(const char *at, bool starts_word)
{
	bool ends_word = !at[1] || strchr(" \t", at[1]);
	if (starts_word && (*at == '#' || (*at == ';' && at[1])))
		return "is no comment here; give that a line of its own";
	if (starts_word && (begins_with(at, "\u2013") || begins_with(at, "\u2014")))
		return "begins with a long dash, where -- may be meant";
	if (starts_word && begins_with(at, "\u2018"))
		return "begins with a curly quote, which groups no words";
	if (*at == '\\' && !at[1])
		return "continues nothing";
	if (strchr("<>`", *at) || (strchr("&|;", *at) && (starts_word || ends_word)) || is_variable(at) ||
		(begins_with(at, "~/") && (starts_word || at[-1] == '=')))
		return "is passed on as it is, since no shell reads the command; use sh -c '...' for one";
	return NULL;
}

static const char *suspect_words(const char *line, char text[SUSPICION_SIZE])
{
	const char *word = line;
	char quote = 0;
	for (const char *at = line; *at; at = command_line_step(at, &quote)) {
		word = !quote && strchr(" \t", *at) ? at + 1 : word;
		const char *fault = quote ? NULL : suspect_place(at, at == word);
		if (fault)
			return say(text, "'%.*s' %s", (int)MIN(strcspn(word, " \t"), 60), word, fault);
	}
	return NULL;
}

const char *suspect_syntax(const char *line, char text[SUSPICION_SIZE])
{
	if (is_assignment(line))
		return say(text,
			"'%.*s' is taken for the program; set a variable with environment = NAME=value",
			(int)MIN(strcspn(line, " \t"), 60), line);
	return suspect_words(line, text);
}

const char *suspect_program(const char *line, const struct app_settings *app, char text[SUSPICION_SIZE])
{
	const char *path = pair_find(app->environment, "PATH");
	path = path ? path : getenv("PATH");
	if (is_assignment(line))
		return NULL;
	char **words = command_line_words(line, path);
	/* Another user's app starts in their home. */
	bool is_missing = words && words[0] && !program_exists(words[0], path) &&
		!(app->user && words[0][0] != '/' && strchr(words[0], '/'));
	if (is_missing)
		(void)say(text, "there is no program '%.160s' here%s", words[0],
			words[1] && line[0] == '/' && strchr(words[1], '/') && words[1][0] != '-'
				? "; a path with a space needs quotes"
				: "");
	free(words);
	return is_missing ? text : NULL;
}

const char *suspect_idle_key(
	const struct section *without_command, const char *key, char text[SUSPICION_SIZE])
{
	return say(text,
		"%s does nothing in [app %s], which has no command to start afresh; put it beside the app's command",
		key, without_command->name);
}

const char *suspect_picture(const char *path, char text[SUSPICION_SIZE])
{
	uint8_t head[32];
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	ssize_t size = fd >= 0 ? read(fd, head, sizeof head) : -1;
	int cause = errno;
	if (fd >= 0)
		close(fd);
	if (size < 0)
		return say(text, "cannot read the picture '%.160s': %s", path, strerror(cause));
	const char *kind = file_kind(head, (size_t)size);
	if (texts_equal(kind, "PNG") || texts_equal(kind, "JPEG"))
		return NULL;
	return say(text, "'%.160s' is not PNG or JPEG%s%s", path, kind ? ", but " : "", kind ? kind : "");
}

const char *suspect_pair(const char *written, const struct pair *pairs, char text[SUSPICION_SIZE])
{
	char name[64];
	snprintf(name, sizeof name, "%.*s", (int)strcspn(pairs->text, "="), pairs->text);
	const char *value = strchr(written, '=') + 1;
	value += strspn(value, " \t");
	bool is_quoted = text_is_quoted(written) || text_is_quoted(value);
	for (const char *at = value; *at && *value != '\'' && *written != '\''; at++) {
		if (is_variable(at) || (at == value && begins_with(at, "~/")))
			return say(text, "%s is set as it is written, since no shell reads it", name);
		if (!is_quoted && *at == ' ' && (at[1] == '#' || is_assignment(at + 1)))
			return say(text,
				"'%.60s' is a part of %s; if it is not meant so, give it a line of its own",
				at + 1, name);
	}
	return NULL;
}
