#include "layers/map.h"

/* Absorbs rounding, so that an edge computed as 9.9999999 counts as 10. */
#define SLACK 1e-6

static const struct {
	bool mirrors_x, mirrors_y;
} mirrors[8] = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 }, { 1, 0 }, { 0, 0 }, { 0, 1 }, { 1, 1 } };

struct map map_between(struct area from, enum transform transform, struct area to)
{
	struct map map = { .swaps = transform_swaps(transform) };
	if (map.swaps)
		from = (struct area){ from.y1, from.x1, from.y2, from.x2 };
	if (mirrors[transform].mirrors_x)
		to = (struct area){ to.x2, to.y1, to.x1, to.y2 };
	if (mirrors[transform].mirrors_y)
		to = (struct area){ to.x1, to.y2, to.x2, to.y1 };
	map.scale_x = (to.x2 - to.x1) / (from.x2 - from.x1);
	map.scale_y = (to.y2 - to.y1) / (from.y2 - from.y1);
	map.shift_x = to.x1 - from.x1 * map.scale_x;
	map.shift_y = to.y1 - from.y1 * map.scale_y;
	return map;
}

struct map map_then(struct map first, struct map second)
{
	struct point shift = map_point(second, (struct point){ first.shift_x, first.shift_y });
	return (struct map){ second.scale_x * (second.swaps ? first.scale_y : first.scale_x),
		second.scale_y * (second.swaps ? first.scale_x : first.scale_y), shift.x, shift.y,
		first.swaps != second.swaps };
}

struct map map_invert(struct map map)
{
	double x = 1 / map.scale_x, y = 1 / map.scale_y;
	if (map.swaps)
		return (struct map){ y, x, -map.shift_y * y, -map.shift_x * x, true };
	return (struct map){ x, y, -map.shift_x * x, -map.shift_y * y, false };
}

enum transform map_transform(struct map map)
{
	unsigned transform = map.swaps;
	while (mirrors[transform].mirrors_x != (map.scale_x < 0) ||
		mirrors[transform].mirrors_y != (map.scale_y < 0))
		transform += 2;
	return (enum transform)transform;
}

struct area map_area(struct map map, struct area area)
{
	struct point a = map_point(map, (struct point){ area.x1, area.y1 });
	struct point b = map_point(map, (struct point){ area.x2, area.y2 });
	return (struct area){ MIN(a.x, b.x), MIN(a.y, b.y), MAX(a.x, b.x), MAX(a.y, b.y) };
}

/* Deep trees of extreme scales reach infinity and NaN, which must not be converted to an integer. */
static int32_t round_down(double value)
{
	if (!(value > -COORDINATE_LIMIT))
		return -COORDINATE_LIMIT;
	if (value > COORDINATE_LIMIT)
		return COORDINATE_LIMIT;
	int32_t whole = (int32_t)value;
	return whole - (whole > value);
}

static struct box round_edges(struct area area, double near, double far)
{
	return (struct box){ round_down(area.x1 + near), round_down(area.y1 + near),
		round_down(area.x2 + far), round_down(area.y2 + far) };
}

struct box area_round(struct area area)
{
	return round_edges(area, 0.5, 0.5);
}

struct box area_outer(struct area area)
{
	return round_edges(area, SLACK, 1 - SLACK);
}

struct box area_inner(struct area area)
{
	return round_edges(area, 1 - SLACK, SLACK);
}
