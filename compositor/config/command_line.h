/* Splits a command line at spaces, honouring single and double quotes and backslashes. Nothing else is
 * special, so a URL needs no quoting. */
#pragma once

/* Returns a NULL-ended array in one block for the caller to free, or NULL for an open quote or no memory. */
char **command_line_split(const char *line);
