/* The way from one screen to another. None is a mirror, and points are in the space of a root. */
#pragma once

#include "compositor/display/layout.h"

struct point screen_translate(const struct screen *from, const struct screen *to, struct point point);
struct box screen_move_box(const struct screen *from, const struct screen *to, struct box box);
/* To just short of the far edges, which belong to nothing. */
struct point screen_clamp(const struct screen *screen, struct point point);
/* Where a mouse ends up that goes to `point` of `from`. It keeps to the screens that are lit, and leaps over
 * the others. */
struct screen *screen_reached(struct screen *from, struct point point);
/* For one touchscreen that lies over all: the screen at a fraction of that, and the pixel of its upright
 * picture. */
struct screen *screen_on_wall(struct point fraction, struct point *pixel);
