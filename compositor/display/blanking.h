/* Blanks the screens after a time without input, and keeps the time for idle-notify. */
#pragma once

#include "compositor/display/screen.h"
#include "protocol/idle_inhibit.h"

/* `counts` tells which inhibitors may keep the screens on. */
void blanking_init(inhibitor_test *counts);
/* Applies the settings in force. Only another time wakes the screens. */
void blanking_configure(void);
/* Until the next input. `why` ends a sentence of the log. */
void blanking_blank(const char *why);
/* Wakes the screens, and starts the time anew. */
void blanking_wake(void);
/* Call after the screens have run: the time stands still while blanking is held back. */
void blanking_update(void);
/* By an inhibitor that counts, or because the screens are kept lit. */
bool blanking_is_held_back(void);

/* Whether a lit screen shows an inhibitor that counts. */
bool blanking_is_inhibited(inhibitor_test *counts, const void *data);
bool blanking_is_blanked(void);
/* Call for input on `screen`. Returns false if no app may get it, because the screen was dark. */
bool blanking_note_activity(const struct screen *screen);
