/* Blanks the screens after a time without input, and keeps the time for idle-notify. */
#pragma once

#include "compositor/display/screen.h"
#include "protocol/idle_inhibit.h"

void blanking_init(void);
/* Applies the settings in force. Only another time wakes the screens. */
void blanking_configure(void);
/* Until the next input. `why` ends a sentence of the log. */
void blanking_blank(const char *why);
/* Wakes the screens, and starts the time anew. */
void blanking_wake(void);
/* Call after the screens have run: the time stands still while one shows an inhibitor that counts. */
void blanking_update(inhibitor_test *counts);

/* Whether a lit screen shows an inhibitor that counts. */
bool blanking_is_inhibited(inhibitor_test *counts, const void *data);
bool blanking_is_blanked(void);
/* Call for input on `screen`. Returns false if no app may get it, because the screen was dark. */
bool blanking_note_activity(const struct screen *screen);
