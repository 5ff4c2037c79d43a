/* Brings about the state that sections would have left behind, had they run. */
#pragma once

#include "compositor/parts/scenes/book.h"

/* They are in the order of time. What is over once it is done, such as a restart or a program, is left out: a
 * machine that is rebooted each night must not do that again as it comes up. */
void restore_state(const struct reaction *const *reactions, size_t count);
