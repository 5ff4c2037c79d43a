/* Blanks the screens after a time without input, and keeps the time for idle-notify. */
#pragma once

#include "compositor/display/screen.h"

void blanking_init(void);
/* Applies the settings in force. Only another time wakes the screens. */
void blanking_configure(void);
/* Wakes the screens, and starts the time anew. */
void blanking_wake(void);
/* Call after the screens have run: the time stands still while one shows an inhibitor. */
void blanking_update(void);

/* Whether a lit screen shows an inhibitor of that app, or with NULL of any client. */
bool blanking_is_inhibited(const struct app *app);
bool blanking_is_blanked(void);
/* Call for input on `screen`. Returns false if no app may get it, because the screen was dark. */
bool blanking_note_activity(const struct screen *screen);
