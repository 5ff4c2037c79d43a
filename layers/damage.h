/* Damage as a grid of cells, each with the one box that bounds what changed within it. Unlike a region,
 * it costs the same to add to however much it holds, and it never allocates. */
#pragma once

#include "hal/base/box.h"

/* A row of cells is a band, which is painted as a whole while it is in the cache. */
enum { CELL_WIDTH = 128, CELL_HEIGHT = 32 };

struct damage {
	struct box *cells;
	int columns, rows;
	struct box bounds;
	struct box extents; /* of all the damage */
};

bool damage_init(struct damage *damage, int32_t width, int32_t height); /* false when out of memory */
void damage_finish(struct damage *damage);
void damage_clear(struct damage *damage);
void damage_add(struct damage *damage, struct box box);
/* After cells have been narrowed. */
void damage_find_extents(struct damage *damage);
int64_t damage_area(const struct damage *damage);
/* Covers the damage with at most `capacity` boxes, and returns how many. */
int damage_to_boxes(const struct damage *damage, struct box *boxes, int capacity);

/* The columns and rows that `box`, which must lie within the grid, touches. */
static inline struct box cells_of(struct box box)
{
	if (box_empty(box))
		return (struct box){ 0 };
	return (struct box){ box.x1 / CELL_WIDTH, box.y1 / CELL_HEIGHT, (box.x2 - 1) / CELL_WIDTH + 1,
		(box.y2 - 1) / CELL_HEIGHT + 1 };
}

static inline struct box cell_part(struct box box, int column, int row)
{
	int32_t x = column * CELL_WIDTH, y = row * CELL_HEIGHT;
	return box_intersect(box, (struct box){ x, y, x + CELL_WIDTH, y + CELL_HEIGHT });
}

/* Whether `next` continues `box` to the right, so that their union holds nothing more. */
static inline bool box_continues(struct box box, struct box next)
{
	return box.x2 == next.x1 && box.y1 == next.y1 && box.y2 == next.y2;
}
