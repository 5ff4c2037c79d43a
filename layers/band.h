/* Paints one band of the display: all layers of it in the cache, and then each pixel out once. */
#pragma once

#include "layers/target.h"

/* The items to paint, from the bottom up. */
struct stack {
	const struct item **items;
	size_t count;
	bool culls; /* leaves out what is covered */
	bool has_holes;
};

/* Paints one box of each of the band's cells from column `first` up to `end`; empty ones are skipped. `room`
 * has space for as many items as the stack. Returns the number of layer pixels that were drawn. */
int64_t band_paint(const struct stack *stack, const struct box *cells, int first, int end,
	const struct target *target, struct workspace *workspace, const struct item **room);
