/* What a file may say, but its author can hardly have meant. These return a sentence for a warning, in
 * `text`, or NULL. */
#pragma once

#include "compositor/config/schema.h"

enum { SUSPICION_SIZE = 320 };

const char *suspect_syntax(const char *command, char text[SUSPICION_SIZE]);
const char *suspect_program(const char *command, const struct app_settings *app, char text[SUSPICION_SIZE]);
const char *suspect_idle_key(
	const struct section *without_command, const char *key, char text[SUSPICION_SIZE]);
const char *suspect_picture(const char *path, char text[SUSPICION_SIZE]);
/* `written` is as the file has it, and `pairs` begins with what was made of it. */
const char *suspect_pair(const char *written, const struct pair *pairs, char text[SUSPICION_SIZE]);
