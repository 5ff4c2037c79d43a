/* Maps between coordinate spaces that keep rectangles upright: shifts, scales, flips and quarter turns. */
#pragma once

#include "hal/base/box.h"

/* A clockwise turn, then for 4 to 7 a left-right flip. The numbers are those of wl_output.transform. */
enum transform {
	TRANSFORM_NORMAL,
	TRANSFORM_90,
	TRANSFORM_180,
	TRANSFORM_270,
	TRANSFORM_FLIPPED,
	TRANSFORM_FLIPPED_90,
	TRANSFORM_FLIPPED_180,
	TRANSFORM_FLIPPED_270,
};

struct point {
	double x, y;
};

/* A rectangle that need not lie on whole pixels. */
struct area {
	double x1, y1, x2, y2;
};

/* Swaps x and y if it says so, then scales, then shifts. */
struct map {
	double scale_x, scale_y, shift_x, shift_y;
	bool swaps;
};

#define MAP_IDENTITY ((struct map){ .scale_x = 1, .scale_y = 1 })

static inline bool transform_swaps(enum transform transform)
{
	return transform & 1;
}

static inline struct area area_of(struct box box)
{
	return (struct area){ box.x1, box.y1, box.x2, box.y2 };
}

static inline bool area_empty(struct area area)
{
	return !(area.x1 < area.x2 && area.y1 < area.y2);
}

static inline bool area_equal(struct area a, struct area b)
{
	return a.x1 == b.x1 && a.y1 == b.y1 && a.x2 == b.x2 && a.y2 == b.y2;
}

static inline struct point map_point(struct map map, struct point point)
{
	return (struct point){ map.scale_x * (map.swaps ? point.y : point.x) + map.shift_x,
		map.scale_y * (map.swaps ? point.x : point.y) + map.shift_y };
}

/* The map that lays `from`, turned by `transform`, exactly on `to`. `from` must not be empty. */
struct map map_between(struct area from, enum transform transform, struct area to);
struct map map_then(struct map first, struct map second);
struct map map_invert(struct map map);
enum transform map_transform(struct map map);
struct area map_area(struct map map, struct area area);

/* To whole pixels, within COORDINATE_LIMIT: the nearest, all that it touches, or all that it holds. */
struct box area_round(struct area area);
struct box area_outer(struct area area);
struct box area_inner(struct area area);

/* To the nearest pixels. */
static inline struct box map_box(struct map map, struct box box)
{
	return area_round(map_area(map, area_of(box)));
}
