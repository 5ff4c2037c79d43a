#include "compositor/config/command_line.h"

#include <stdlib.h>
#include <string.h>

char **command_line_split(const char *line)
{
	size_t length = strlen(line), most = length / 2 + 2;
	char **words = malloc(most * sizeof *words + length + 1), **word = words;
	if (!words)
		return NULL;
	char *to = (char *)(words + most), quote = 0;
	while (*(line += strspn(line, " \t"))) {
		for (*word++ = to; *line && (quote || !strchr(" \t", *line)); line++) {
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
