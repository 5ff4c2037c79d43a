#include "compositor/parts/animation/look.h"

static struct box box_of(const struct layer *top)
{
	struct box own = layer_crop_or_extent(top);
	int32_t x = top->placement.x, y = top->placement.y;
	return box_empty(own) ? (struct box){ x, y, x, y } : map_box(layer_to_parent(top), own);
}

struct look look_of(struct figure figure)
{
	return (struct look){ box_of(figure.top), figure.layer->placement.alpha };
}

bool looks_equal(struct look a, struct look b)
{
	return box_equal(a.box, b.box) && a.alpha == b.alpha;
}

struct look look_away(struct figure figure, struct look look, const struct transition *transition)
{
	if (transition->kind == TRANSITION_FADE || !figure.top->parent)
		return (struct look){ look.box, 0 };
	struct box screen =
		map_box(map_invert(layer_to_root(figure.top->parent)), layer_extent(layer_root(figure.top)));
	/* The children of one without a size may be anywhere. */
	struct box box = box_empty(look.box) ? screen : look.box;
	const int32_t ways[] = { [SLIDE_BOTTOM] = screen.y2 - box.y1,
		[SLIDE_TOP] = box.y2 - screen.y1,
		[SLIDE_RIGHT] = screen.x2 - box.x1,
		[SLIDE_LEFT] = box.x2 - screen.x1 };
	enum slide_edge edge = transition->edge == SLIDE_NEAREST ? SLIDE_BOTTOM : transition->edge;
	for (enum slide_edge other = 0; transition->edge == SLIDE_NEAREST && other < SLIDE_NEAREST; other++)
		edge = ways[other] < ways[edge] ? other : edge;
	int32_t way = edge == SLIDE_TOP || edge == SLIDE_LEFT ? -ways[edge] : ways[edge];
	look.box = edge >= SLIDE_RIGHT ? box_move(look.box, way, 0) : box_move(look.box, 0, way);
	return look;
}

static int32_t between(int32_t from, int32_t to, double progress)
{
	double step = ((double)to - from) * progress;
	return coordinate_clamp(from + (int64_t)(step + (step < 0 ? -0.5 : 0.5)));
}

void look_clear_backdrop(struct layer *backdrop)
{
	const struct layer *child;
	list_for_each (child, &backdrop->children, link)
		if (child->buffer && child->z >= 0 && box_contains(box_of(child), layer_extent(backdrop)))
			backdrop->content.color = 0;
}

void look_apply(struct figure figure, struct look from, struct look to, double progress)
{
	/* A movement starts and ends gently. */
	double eased = progress * progress * (3 - 2 * progress);
	struct layer_placement *placement = &figure.top->placement;
	struct box placed = box_of(figure.top);
	int32_t width = between(box_width(from.box), box_width(to.box), eased),
		height = between(box_height(from.box), box_height(to.box), eased);
	placement->x = between(from.box.x1, to.box.x1, eased);
	placement->y = between(from.box.y1, to.box.y1, eased);
	if (!box_empty(from.box) && !box_empty(to.box) &&
		(width != box_width(placed) || height != box_height(placed))) {
		placement->width = width;
		placement->height = height;
	}
	/* At 0 it would take no touches. */
	if (from.alpha != to.alpha)
		figure.layer->placement.alpha =
			MAX(from.alpha + (to.alpha - from.alpha) * (float)progress, 1.0F / 1024);
}
