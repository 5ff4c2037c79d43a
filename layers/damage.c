#include "layers/damage.h"

#include <stdlib.h>
#include <string.h>

bool damage_init(struct damage *damage, int32_t width, int32_t height)
{
	struct box bounds = { 0, 0, width, height }, cells = cells_of(bounds);
	*damage = (struct damage){ .columns = cells.x2, .rows = cells.y2, .bounds = bounds };
	if (box_area(cells) > 0)
		damage->cells = calloc((size_t)box_area(cells), sizeof(struct box));
	return damage->cells;
}

void damage_finish(struct damage *damage)
{
	free(damage->cells);
	damage->cells = NULL;
}

void damage_clear(struct damage *damage)
{
	struct box cells = cells_of(damage->extents);
	for (int row = cells.y1; row < cells.y2; row++)
		memset(&damage->cells[row * damage->columns + cells.x1], 0,
			(size_t)box_width(cells) * sizeof(struct box));
	damage->extents = (struct box){ 0 };
}

void damage_add(struct damage *damage, struct box box)
{
	box = box_intersect(box, damage->bounds);
	struct box cells = cells_of(box);
	for (int row = cells.y1; row < cells.y2; row++) {
		for (int column = cells.x1; column < cells.x2; column++) {
			struct box *cell = &damage->cells[row * damage->columns + column];
			*cell = box_union(*cell, cell_part(box, column, row));
		}
	}
	if (!box_empty(box))
		damage->extents = box_union(damage->extents, box);
}

void damage_find_extents(struct damage *damage)
{
	struct box cells = cells_of(damage->extents);
	damage->extents = (struct box){ 0 };
	for (int row = cells.y1; row < cells.y2; row++)
		for (int column = cells.x1; column < cells.x2; column++)
			damage->extents =
				box_union(damage->extents, damage->cells[row * damage->columns + column]);
}

int64_t damage_area(const struct damage *damage)
{
	int64_t area = 0;
	struct box cells = cells_of(damage->extents);
	for (int row = cells.y1; row < cells.y2; row++)
		for (int column = cells.x1; column < cells.x2; column++)
			area += box_area(damage->cells[row * damage->columns + column]);
	return area;
}

static int append_box(struct box *boxes, int count, int capacity, struct box box)
{
	if (box_empty(box))
		return count;
	int target = count - 1;
	if (count < capacity) {
		while (target >= 0 &&
			(boxes[target].y2 != box.y1 || boxes[target].x1 != box.x1 ||
				boxes[target].x2 != box.x2))
			target--;
	}
	if (target < 0) {
		boxes[count] = box;
		return count + 1;
	}
	boxes[target] = box_union(boxes[target], box);
	return count;
}

int damage_to_boxes(const struct damage *damage, struct box *boxes, int capacity)
{
	int count = 0;
	struct box cells = cells_of(damage->extents);
	for (int row = cells.y1; row < cells.y2; row++) {
		struct box run = { 0 };
		for (int column = cells.x1; column < cells.x2; column++) {
			struct box cell = damage->cells[row * damage->columns + column];
			if (box_continues(run, cell)) {
				run.x2 = cell.x2;
			} else {
				count = append_box(boxes, count, capacity, run);
				run = cell;
			}
		}
		count = append_box(boxes, count, capacity, run);
	}
	return count;
}
