/* Brings about the state that sections would have left behind, had they run. */
#pragma once

#include "compositor/parts/scenes/book.h"

/* Notes one whose time came so long ago. None may be noted twice. */
void restore_note(const struct reaction *reaction, int64_t age);
/* Takes up what those leave, and forgets them. What is over once it is done, such as a restart or a program,
 * is left out: a machine that is rebooted each night must not do that again as it comes up. */
void restore_state(void);
