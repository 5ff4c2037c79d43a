#include "layers/shadow.h"
#include "hal/gralloc.h"

#include <stdlib.h>

enum { BUSY_AFTER = 4 };

struct shadow_cell {
	bool is_known;
	struct box changed; /* in what was last taken */
	int streak;         /* of quick frames that changed it all over */
};

bool shadow_create(struct shadow *shadow, struct box bounds)
{
	struct box cells = cells_of(bounds);
	*shadow = (struct shadow){ { calloc((size_t)bounds.y2, (size_t)bounds.x2 * 4),
					   (ptrdiff_t)bounds.x2 * 4 },
		calloc((size_t)MAX(box_area(cells), 1), sizeof *shadow->cells), bounds, cells.x2 };
	if (!shadow->pixels.data || !shadow->cells)
		shadow_drop(shadow);
	return shadow->cells;
}

void shadow_drop(struct shadow *shadow)
{
	free(shadow->pixels.data);
	free(shadow->cells);
	*shadow = (struct shadow){ 0 };
}

void shadow_forget(struct shadow *shadow)
{
	for (int64_t i = 0; i < box_area(cells_of(shadow->bounds)); i++)
		shadow->cells[i] = (struct shadow_cell){ 0 };
}

static struct shadow_cell *cell_at(const struct shadow *shadow, struct box box)
{
	return &shadow->cells[box.y1 / CELL_HEIGHT * shadow->columns + box.x1 / CELL_WIDTH];
}

/* The alpha byte means nothing on a display. */
static bool look_alike(const uint8_t *a, const uint8_t *b, ptrdiff_t x)
{
	uint32_t first, second;
	memcpy(&first, a + 4 * x, sizeof first);
	memcpy(&second, b + 4 * x, sizeof second);
	return (first ^ second) << 8 == 0;
}

/* A client may be drawing as it is read, so what is compared and kept is one copy. */
static void take_row(struct shadow *shadow, struct box row, const uint8_t *pixels)
{
	uint8_t fresh[4 * CELL_WIDTH], *kept = rows_at(shadow->pixels, row.x1, row.y1).data;
	int32_t left = 0, right = box_width(row);
	size_t size = (size_t)right * 4;
	if (memcmp(kept, pixels, size) == 0)
		return;
	memcpy(fresh, pixels, size);
	while (left < right && look_alike(kept, fresh, left))
		left++;
	while (left < right && look_alike(kept, fresh, right - 1))
		right--;
	memcpy(kept, fresh, size);
	struct shadow_cell *cell = cell_at(shadow, row);
	if (left < right)
		cell->changed = box_union(
			cell->changed, (struct box){ row.x1 + left, row.y1, row.x1 + right, row.y2 });
}

void shadow_take(struct shadow *shadow, struct box rect, struct rows pixels)
{
	for (int32_t y = rect.y1; y < rect.y2; y++) {
		for (int32_t x = rect.x1, end; x < rect.x2; x = end) {
			end = MIN((x / CELL_WIDTH + 1) * CELL_WIDTH, rect.x2);
			take_row(shadow, (struct box){ x, y, end, y + 1 },
				rows_at(pixels, x - rect.x1, y - rect.y1).data);
		}
	}
}

static bool is_most_of(struct box part, struct box whole)
{
	return 4 * box_area(part) >= 3 * box_area(whole);
}

void shadow_compare(struct shadow *shadow, int row, struct box *damage, bool is_hurried,
	shadow_painter *paint, void *data)
{
	struct shadow_cell *cells = shadow->cells + (ptrdiff_t)row * shadow->columns;
	struct box wanted[GRALLOC_MAX_SIDE / CELL_WIDTH];
	for (int i = 0; i < shadow->columns; i++) {
		struct box whole = cell_part(shadow->bounds, i, row);
		int32_t middle = (whole.y1 + whole.y2) / 2;
		bool may_be_busy =
			is_hurried && cells[i].streak == BUSY_AFTER && is_most_of(damage[i], whole);
		wanted[i] = may_be_busy ? (struct box){ damage[i].x1, middle, damage[i].x2, middle + 1 }
					: (struct box){ 0 };
		cells[i].changed = (struct box){ 0 };
	}
	paint(wanted, data);
	for (int i = 0; i < shadow->columns; i++) {
		bool is_busy = !box_empty(wanted[i]) && is_most_of(cells[i].changed, wanted[i]);
		cells[i].is_known &= !is_busy;
		if (!is_busy && !cells[i].is_known && !box_empty(damage[i]))
			damage[i] = cell_part(shadow->bounds, i, row);
		wanted[i] = is_busy ? (struct box){ 0 } : damage[i];
	}
	paint(wanted, data);
	for (int i = 0; i < shadow->columns; i++) {
		struct shadow_cell *cell = &cells[i];
		if (box_empty(wanted[i]))
			continue;
		bool goes_on = cell->is_known && is_hurried &&
			is_most_of(cell->changed, cell_part(shadow->bounds, i, row));
		cell->streak = goes_on ? MIN(cell->streak + 1, BUSY_AFTER) : 0;
		if (cell->is_known)
			damage[i] = cell->changed;
		cell->is_known = true;
	}
}

bool shadow_has(const struct shadow *shadow, struct box box)
{
	return !box_empty(box) && cell_at(shadow, box)->is_known;
}
