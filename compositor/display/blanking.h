/* Blanks the screens after a time without input. */
#pragma once

#include "compositor/display/screen.h"

/* Applies the settings in force, and starts the time anew. */
void blanking_configure(void);

/* Call for input on `screen`. Returns false if no app may get it, because the screen was dark. */
bool blanking_note_activity(const struct screen *screen);
