/* Where LAMINA_CONFINE is yes, as in the service, each app is started through the script `confine`. That
 * gives it a home of its own, and has bubblewrap keep one that is not trusted from all else. */
#pragma once

#include "compositor/config/schema.h"

/* Call before any app is started. The first time on a machine, it marks the apps that it has then as heirs to
 * the files in the server's home, which they have shared so far. A failure is logged. */
void confinement_prepare(bool has_command);
/* An app that runs as another user has that user's home and rights instead. */
bool confinement_covers(const struct app_settings *settings);
/* Runs `arguments` within the confinement of that section; with NULL of the command line's command, and with
 * "" of errands. Returns only if it cannot, with the cause logged. */
void confinement_enter(const char *section, bool is_trusted, char *const *arguments);
