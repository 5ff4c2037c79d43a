/* Blanks the screens after a time without input. */
#pragma once

#include "compositor/screen.h"

/* Applies the settings in force, and starts the time anew. */
void idle_configure(void);
void idle_finish(void);

/* Call for input on `screen`. Returns false if no app may get it, because the screen was dark. */
bool idle_note_activity(const struct screen *screen);
