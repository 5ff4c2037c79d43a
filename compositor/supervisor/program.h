/* The last steps before an app's program, or its check, is run. A section's variables and its user are held
 * under other names until then, so that a PATH or an LD_PRELOAD cannot steer the keeper or what confines it.
 */
#pragma once

#include "compositor/config/schema.h"

/* `socket` is that of `user`, or NULL if the app runs as the server's user. */
void program_hold(const struct pair *variables, const char *user, const char *socket);
/* Puts all that in force. Exits with 126, and the cause logged, if it cannot. */
void program_release(void);
/* Exits with 127 if there is no such program, and with 126 if that cannot be run. */
_Noreturn void program_run(char *const *arguments);
