/* What a transition changes of a layer, and the steps between two such looks. */
#pragma once

#include "protocol/lamina/action.h"

/* `top` is the layer itself, or the frame that holds it. */
struct figure {
	struct layer *layer, *top;
};

struct look {
	struct box
		box; /* in the space of the top's parent; it has only a position if the layer has no size */
	float alpha;
};

struct look look_of(struct figure figure);
bool looks_equal(struct look a, struct look b);
/* Faded out, or just beyond an edge of its display. */
struct look look_away(struct figure figure, struct look look, const struct transition *transition);
/* Gives it the look that is so far, from 0 to 1, between the two. It must be placed anew before the next
 * call. */
void look_apply(struct figure figure, struct look from, struct look to, double progress);
/* Each layer is blended by itself, so a colour that a child's picture hides would darken that during a fade.
 */
void look_clear_backdrop(struct layer *backdrop);
