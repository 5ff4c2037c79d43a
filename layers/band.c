#include "layers/band.h"

#include <string.h>

enum { MAX_COLUMNS = GRALLOC_MAX_SIDE / CELL_WIDTH };

/* What painting a cell takes. */
struct need {
	size_t floor; /* the lowest item that shows */
	bool closed;  /* that item is opaque all over the cell */
	bool blends;  /* something else lies on it */
};

/* A rectangle while it is painted. Its pixels stay in a layer's own buffer for as long as they can. */
struct piece {
	struct box rect;
	struct rows pixels; /* NULL while it is all black */
	bool is_in_dmabuf;
	struct workspace *workspace;
};

static enum coverage coverage_of(const struct item *item, struct box rect)
{
	if (box_contains(item->opaque, rect))
		return COVERAGE_OPAQUE;
	if (!item->opacity)
		return COVERAGE_MIXED;
	enum coverage coverage = opacity_query(item->opacity, item_source_of(item, rect));
	return coverage == COVERAGE_OPAQUE && item->alpha != 255 ? COVERAGE_MIXED : coverage;
}

static void find_needs(
	const struct stack *stack, const struct box *cells, struct box extents, struct need *needs, int open)
{
	for (size_t i = stack->count; i-- > 0 && open > 0;) {
		const struct item *item = stack->items[i];
		struct box columns = cells_of(box_intersect(item->box, extents));
		for (int column = columns.x1; column < columns.x2; column++) {
			struct need *need = &needs[column];
			struct box part = box_intersect(item->box, cells[column]);
			if (need->closed || box_empty(part))
				continue;
			enum coverage coverage = coverage_of(item, part);
			if (coverage == COVERAGE_OPAQUE && stack->culls && box_equal(part, cells[column])) {
				need->floor = i;
				need->closed = true;
				open--;
			} else if (coverage != COVERAGE_CLEAR) {
				need->blends = true;
			}
		}
	}
}

static void fill(struct workspace *workspace, struct box rect, uint32_t color)
{
	pixman_fill((void *)workspace->band.data, (int)(workspace->band.stride / 4), 32, rect.x1,
		rect.y1 % CELL_HEIGHT, box_width(rect), box_height(rect), color);
}

static void move_into_band(struct piece *piece)
{
	struct rows band = band_rows(piece->workspace->band, piece->rect);
	const struct kernels *kernels = piece->workspace->kernels;
	int width = box_width(piece->rect), height = box_height(piece->rect);
	if (piece->pixels.data == band.data)
		return;
	if (piece->pixels.data && kernels->copy)
		kernels->copy(band, piece->pixels, width, height, false);
	else if (piece->pixels.data)
		rows_copy(band, piece->pixels, (size_t)width * 4, height);
	else
		fill(piece->workspace, piece->rect, 0);
	piece->pixels = band;
	piece->is_in_dmabuf = false;
}

/* If `display` is given, the result may go straight there. Returns whether it did. */
static bool add_item(struct piece *piece, const struct item *item, struct box part, struct rows display)
{
	struct workspace *workspace = piece->workspace;
	bool whole = box_equal(part, piece->rect);
	if (!piece->pixels.data && !item->format && (item->color & 0xffffff) == 0)
		return false;
	/* On black, blending leaves the colours as they are. */
	if (!piece->pixels.data && whole && item->alpha == 255) {
		if (display.data && workspace_resample_to_display(workspace, item, part, display))
			return true;
		piece->pixels = workspace_fetch(workspace, item, part);
		piece->is_in_dmabuf = item->is_direct && item->is_dmabuf;
		return false;
	}
	bool spare_is_free =
		item->is_direct || piece->pixels.data != band_rows(workspace->spare, piece->rect).data;
	if (!whole || !piece->pixels.data || !spare_is_free || !workspace->kernels->blend)
		move_into_band(piece);
	if (!workspace->kernels->blend) {
		workspace_blend(workspace, item, part);
		return false;
	}
	struct blend how = { item->alpha, item->format && !item->format->has_alpha, whole && display.data };
	struct rows under = rows_at(piece->pixels, part.x1 - piece->rect.x1, part.y1 - piece->rect.y1);
	workspace->kernels->blend(how.to_display ? display : band_rows(workspace->band, part),
		workspace_fetch(workspace, item, part), under, box_width(part), box_height(part), how);
	piece->pixels = band_rows(workspace->band, piece->rect);
	return how.to_display;
}

static bool touches(const struct item *item, struct box rect)
{
	struct box part = box_intersect(item->box, rect);
	return !box_empty(part) && coverage_of(item, part) != COVERAGE_CLEAR;
}

/* The kernels make every pixel opaque, so this is left to pixman. */
static int64_t paint_around_holes(const struct item *const *items, size_t count, struct box rect,
	const struct target *target, struct workspace *workspace)
{
	int64_t drawn = 0;
	fill(workspace, rect, 0xff000000);
	for (size_t i = 0; i < count; i++) {
		struct box part = box_intersect(items[i]->box, rect);
		if (!touches(items[i], rect))
			continue;
		drawn += box_area(part);
		if (items[i]->showing == BENEATH_PAGE)
			fill(workspace, part, 0);
		else
			workspace_blend_with_alpha(workspace, items[i], part);
	}
	target_store_with_alpha(target, workspace, rect, band_rows(workspace->band, rect));
	return drawn;
}

static int64_t paint_piece(const struct stack *stack, struct box rect, struct need need,
	const struct target *target, struct workspace *workspace)
{
	size_t end = need.blends ? stack->count : need.floor + need.closed;
	while (end > need.floor && !touches(stack->items[end - 1], rect))
		end--;
	for (size_t i = need.floor; stack->has_holes && i < end; i++)
		if (stack->items[i]->showing == BENEATH_PAGE && touches(stack->items[i], rect))
			return paint_around_holes(
				stack->items + need.floor, end - need.floor, rect, target, workspace);
	struct piece piece = { .rect = rect, .workspace = workspace };
	int64_t drawn = 0;
	for (size_t i = need.floor; i < end; i++) {
		const struct item *item = stack->items[i];
		if (!touches(item, rect))
			continue;
		struct box part = box_intersect(item->box, rect);
		drawn += box_area(part);
		if (add_item(&piece, item, part,
			    i == end - 1 ? target_direct_rows(target, rect) : (struct rows){ 0 }))
			return drawn;
	}
	/* Turning reads by columns, and comparing reads twice. */
	if (!piece.pixels.data || (piece.is_in_dmabuf && (target->rotation || target->shadow)))
		move_into_band(&piece);
	target_store(target, workspace, rect, piece.pixels);
	return drawn;
}

int64_t band_paint(const struct stack *stack, const struct box *cells, int first, int end,
	const struct target *target, struct workspace *workspace, const struct item **room)
{
	struct box extents = { 0 };
	int open = 0;
	for (int column = first; column < end; column++) {
		extents = box_union(extents, cells[column]);
		open += !box_empty(cells[column]);
	}
	if (open == 0)
		return 0;
	struct stack band = { room, 0, stack->culls, stack->has_holes };
	for (size_t i = 0; i < stack->count; i++)
		if (!box_empty(box_intersect(stack->items[i]->box, extents)))
			room[band.count++] = stack->items[i];
	struct need needs[MAX_COLUMNS];
	memset(needs + first, 0, (size_t)(end - first) * sizeof *needs);
	find_needs(&band, cells, extents, needs, open);

	int64_t drawn = 0;
	for (int column = first; column < end;) {
		struct box rect = cells[column];
		struct need need = needs[column];
		while (++column < end && box_continues(rect, cells[column]) &&
			needs[column].floor == need.floor && needs[column].closed == need.closed &&
			needs[column].blends == need.blends)
			rect.x2 = cells[column].x2;
		if (!box_empty(rect))
			drawn += paint_piece(&band, rect, need, target, workspace);
	}
	return drawn;
}
