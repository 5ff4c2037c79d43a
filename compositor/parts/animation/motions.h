/* A motion takes a view from how it looked before a command to where the shell now places it. The keys go by
 * that place from the start. Without memory a view just jumps. */
#pragma once

#include "compositor/control/actions.h"

/* Call around each deed that has a transition. */
void motions_note_looks(void);
void motions_start(const struct deed *deed);
/* Call once the views are placed. Moves them to that time, and returns when the last will be over, or 0. */
int64_t motions_move(int64_t time);
void motions_finish(void);
