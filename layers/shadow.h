/* A copy of what the display holds, in RAM and upright, to tell what has really changed from what clients
 * have declared. It is known cell by cell.
 *
 * Keeping a copy of video would nearly double its cost, and save nothing. So a cell that has changed all over
 * in several quick frames is *busy*: only one row of it is watched, until that calms down. */
#pragma once

#include "layers/damage.h"
#include "layers/kernels/kernels.h"

/* A zeroed shadow has no memory, and knows nothing. */
struct shadow {
	struct rows pixels;
	struct shadow_cell *cells;
	struct box bounds;
	int columns;
};

/* Returns false when out of memory. */
bool shadow_create(struct shadow *shadow, struct box bounds);
void shadow_drop(struct shadow *shadow); /* leaves it zeroed */
void shadow_forget(struct shadow *shadow);

/* Paints one box of each cell in a band, and hands the pixels to shadow_take. */
typedef void shadow_painter(const struct box *cells, void *data);
/* Narrows the damage of one band's cells to what differs, or widens it to the whole of a cell that was not
 * known. The display must then be given that. Threads may each do a band of their own. With `is_hurried`, the
 * frame closely follows the last. */
void shadow_compare(struct shadow *shadow, int row, struct box *damage, bool is_hurried,
	shadow_painter *paint, void *data);
/* `rect` is made of the boxes that the painter was given. */
void shadow_take(struct shadow *shadow, struct box rect, struct rows pixels);

/* Whether `box`, within one cell, is known. It must then go to the display from `pixels`, and not be painted
 * afresh: a client may have drawn again since it was compared. */
bool shadow_has(const struct shadow *shadow, struct box box);
