/* A ghost is the picture of a snapshot on its way out. It is no view, so it takes no input and covers
 * nothing. */
#pragma once

#include "compositor/shell/view.h"

/* Without memory, or past a limit, the snapshot just goes. */
void ghosts_add(struct view *snapshot);
/* Moves them to that time, and ends those that are over. Returns when the last will be, or 0. */
int64_t ghosts_move(int64_t time);
/* Those of one app, or with NULL all. */
void ghosts_end(const struct app *app);
