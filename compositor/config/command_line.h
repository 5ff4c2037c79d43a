/* A command is split at spaces, honouring single and double quotes and backslashes. Nothing else is special,
 * so a URL needs no quoting. `path` is a value of PATH, or NULL for the default. */
#pragma once

#include <stdbool.h>

/* Returns a NULL-ended array in one block for the caller to free, or NULL for an open quote or no memory.
 * Quotes around the whole line make one word of a program's path, and are otherwise left out. */
char **command_line_words(const char *line, const char *path);
/* Likewise for names, which commas part too. */
char **command_line_names(const char *line);
/* Goes past one character and any that it escapes. `quote` is the one that is open, or 0. */
const char *command_line_step(const char *at, char *quote);
bool program_exists(const char *name, const char *path);
/* Both lists in one, for the caller to free; the words are shared. NULL if memory has run out. */
char **words_join(char *const *first, char *const *second);
