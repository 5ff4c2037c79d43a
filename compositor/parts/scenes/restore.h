/* Brings about the state that sections would have left behind, had they run. */
#pragma once

#include "compositor/parts/scenes/book.h"

/* Adds them to those that have not run, which are in the order of time and hold none twice. */
void restore_note(const struct reaction *const *reactions, size_t count);
/* Takes up what those leave, and forgets them. What is over once it is done, such as a restart or a program,
 * is left out: a machine that is rebooted each night must not do that again as it comes up. */
void restore_state(void);
