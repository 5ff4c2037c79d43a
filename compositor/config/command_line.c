#include "compositor/config/command_line.h"
#include "hal/base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char **split(const char *line, const char *separators)
{
	size_t length = strlen(line), most = length / 2 + 2;
	char **words = malloc(most * sizeof *words + length + 1), **word = words;
	if (!words)
		return NULL;
	char *to = (char *)(words + most), quote = 0;
	while (*(line += strspn(line, separators))) {
		for (*word++ = to; *line && (quote || !strchr(separators, *line)); line++) {
			if (*line == '\\' && quote != '\'' && line[1] &&
				strchr(quote ? "\"\\" : "\"'\\ ", line[1]))
				*to++ = *++line;
			else if (*line == quote)
				quote = 0;
			else if (!quote && strchr("\"'", *line))
				quote = *line;
			else
				*to++ = *line;
		}
		*to++ = '\0';
	}
	*word = NULL;
	if (!quote)
		return words;
	free(words);
	return NULL;
}

char **command_line_names(const char *line)
{
	return split(line, " \t,");
}

const char *command_line_step(const char *at, char *quote)
{
	if (*at == '\\' && *quote != '\'' && at[1])
		return at + 2;
	if (*quote ? *at == *quote : strchr("\"'", *at) != NULL)
		*quote = (char)(*quote ? 0 : *at);
	return at + 1;
}

static bool is_program(const char *path)
{
	struct stat status;
	return stat(path, &status) == 0 && S_ISREG(status.st_mode) && (status.st_mode & 0111);
}

bool program_exists(const char *name, const char *path)
{
	if (strchr(name, '/'))
		return is_program(name);
	for (path = path ? path : "/bin:/usr/bin";; path++) {
		char whole[PATH_MAX];
		int length = (int)strcspn(path, ":");
		if (snprintf(whole, sizeof whole, "%.*s%s%s", length, path, length ? "/" : "", name) <
				PATH_MAX &&
			is_program(whole))
			return true;
		if (!*(path += length))
			return false;
	}
}

static size_t count_words(char *const *words)
{
	size_t count = 0;
	while (words[count])
		count++;
	return count;
}

char **words_join(char *const *first, char *const *second)
{
	size_t before = count_words(first), after = count_words(second) + 1;
	char **all = calloc(before + after, sizeof *all);
	if (all) {
		memcpy(all, first, before * sizeof *all);
		memcpy(all + before, second, after * sizeof *all);
	}
	return all;
}

char **command_line_words(const char *line, const char *path)
{
	char **words = split(line, " \t");
	if (!text_is_quoted(line) || (words && words[0] && program_exists(words[0], path)))
		return words;
	char *inner = strndup(line + 1, strlen(line) - 2), **parts = inner ? split(inner, " \t") : NULL;
	free(inner);
	/* If neither is there, it matters only for the message. */
	bool is_one_word =
		words && (!parts || (line[1] == '/' && parts[0] && !program_exists(parts[0], path)));
	free(is_one_word ? parts : words);
	return is_one_word ? words : parts;
}
