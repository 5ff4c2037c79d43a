/* A view whose rule reaches beyond its display goes on over the neighbours. It stays in the tree of its own
 * screen, and each of the others has an echo of it. */
#pragma once

#include "compositor/shell/view.h"

/* Call once it is placed, and again once its menus are. Without memory it is only cropped. */
void wall_arrange(struct view *view);
void wall_finish(struct view *view);
/* The layer that stands for it on that screen, or NULL. */
const struct layer *wall_layer_on(const struct view *view, const struct screen *screen);
