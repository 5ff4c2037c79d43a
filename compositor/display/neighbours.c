#include "compositor/display/neighbours.h"

struct point screen_translate(const struct screen *from, const struct screen *to, struct point point)
{
	const struct box *a = &from->output.info.logical, *b = &to->output.info.logical;
	return (struct point){ point.x + (a->x1 - b->x1), point.y + (a->y1 - b->y1) };
}

struct box screen_move_box(const struct screen *from, const struct screen *to, struct box box)
{
	struct point shift = screen_translate(from, to, (struct point){ 0 });
	return box_move(box, (int32_t)shift.x, (int32_t)shift.y);
}

struct point screen_clamp(const struct screen *screen, struct point point)
{
	double right = screen->root.content.width - 1.0 / 256,
	       bottom = screen->root.content.height - 1.0 / 256;
	return (struct point){ point.x > 0 ? MIN(point.x, right) : 0,
		point.y > 0 ? MIN(point.y, bottom) : 0 };
}

/* How far a point of `from` is from the screen, squared. */
static double distance_to(const struct screen *screen, const struct screen *from, struct point point)
{
	point = screen_translate(from, screen, point);
	struct point inside = screen_clamp(screen, point);
	return (inside.x - point.x) * (inside.x - point.x) + (inside.y - point.y) * (inside.y - point.y);
}

/* Whether a point that has left `from` is on its way to the screen, though there may be a gap. */
static bool heads_for(const struct screen *screen, const struct screen *from, struct point point)
{
	const struct box *a = &from->output.info.logical, *b = &screen->output.info.logical;
	return distance_to(screen, from, point) == 0 || (point.x >= box_width(*a) && b->x1 >= a->x2) ||
		(point.x < 0 && b->x2 <= a->x1) || (point.y >= box_height(*a) && b->y1 >= a->y2) ||
		(point.y < 0 && b->y2 <= a->y1);
}

struct screen *screen_reached(struct screen *from, struct point point)
{
	enum light best = screens_best_light();
	bool is_lit = screen_light(from) == best;
	if (is_lit && distance_to(from, from, point) == 0)
		return from;
	struct screen *nearest = NULL;
	for_each_screen (screen)
		if (screen->source == screen && screen != from && screen_light(screen) == best &&
			(!is_lit || heads_for(screen, from, point)) &&
			(!nearest || distance_to(screen, from, point) < distance_to(nearest, from, point)))
			nearest = screen;
	return nearest ? nearest : from;
}

struct screen *screen_on_wall(struct point fraction, struct point *pixel)
{
	struct box all = { 0 }, first = screens->output.info.logical;
	for_each_screen (screen)
		all = box_union(all, screen->output.info.logical);
	struct point point = { all.x1 - first.x1 + fraction.x * box_width(all),
		all.y1 - first.y1 + fraction.y * box_height(all) };
	struct screen *nearest = screens;
	for_each_screen (screen)
		if (screen->source == screen &&
			distance_to(screen, screens, point) < distance_to(nearest, screens, point))
			nearest = screen;
	*pixel = map_point(nearest->to_display, screen_translate(screens, nearest, point));
	return nearest;
}
