/* A window whose rule reaches beyond its display goes on over the neighbours. It stays in the tree of its
 * own screen, and each of the others has an echo of it. */
#pragma once

#include "compositor/shell/window.h"

/* Call once it is placed, and again once its menus are. Without memory it is only cropped. */
void wall_arrange(struct window *window);
void wall_finish(struct window *window);
