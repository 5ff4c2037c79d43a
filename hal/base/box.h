/* Rectangles of whole pixels. The far edges are exclusive. */
#pragma once

#include "hal/base/base.h"

struct box {
	int32_t x1, y1, x2, y2;
};

/* Coordinates from clients are clamped to this, so that sums and differences of two cannot overflow. */
enum { COORDINATE_LIMIT = 1 << 29 };

#define ANYWHERE ((struct box){ -COORDINATE_LIMIT, -COORDINATE_LIMIT, COORDINATE_LIMIT, COORDINATE_LIMIT })

static inline int32_t coordinate_clamp(int64_t value)
{
	return (int32_t)CLAMP(value, -COORDINATE_LIMIT, COORDINATE_LIMIT);
}

/* Safe for any arguments; a negative size gives an empty box. */
static inline struct box box_at(int64_t x, int64_t y, int64_t width, int64_t height)
{
	return (struct box){ coordinate_clamp(x), coordinate_clamp(y), coordinate_clamp(x + width),
		coordinate_clamp(y + height) };
}

static inline int32_t box_width(struct box box)
{
	return box.x2 - box.x1;
}

static inline int32_t box_height(struct box box)
{
	return box.y2 - box.y1;
}

static inline bool box_empty(struct box box)
{
	return box.x1 >= box.x2 || box.y1 >= box.y2;
}

static inline int64_t box_area(struct box box)
{
	return box_empty(box) ? 0 : (int64_t)box_width(box) * box_height(box);
}

static inline bool box_equal(struct box a, struct box b)
{
	return a.x1 == b.x1 && a.y1 == b.y1 && a.x2 == b.x2 && a.y2 == b.y2;
}

static inline bool box_contains(struct box outer, struct box inner)
{
	return outer.x1 <= inner.x1 && outer.y1 <= inner.y1 && outer.x2 >= inner.x2 && outer.y2 >= inner.y2;
}

static inline struct box box_intersect(struct box a, struct box b)
{
	return (struct box){ MAX(a.x1, b.x1), MAX(a.y1, b.y1), MIN(a.x2, b.x2), MIN(a.y2, b.y2) };
}

/* The smallest box that holds both. */
static inline struct box box_union(struct box a, struct box b)
{
	if (box_empty(a))
		return b;
	if (box_empty(b))
		return a;
	return (struct box){ MIN(a.x1, b.x1), MIN(a.y1, b.y1), MAX(a.x2, b.x2), MAX(a.y2, b.y2) };
}

static inline struct box box_move(struct box box, int32_t x, int32_t y)
{
	return (struct box){ box.x1 + x, box.y1 + y, box.x2 + x, box.y2 + y };
}

/* Its size at 0,0, and at least 1 by 1. */
static inline struct box box_size(struct box box)
{
	return (struct box){ 0, 0, MAX(box_width(box), 1), MAX(box_height(box), 1) };
}

static inline struct box box_grow(struct box box, int32_t margin)
{
	return (struct box){ box.x1 - margin, box.y1 - margin, box.x2 + margin, box.y2 + margin };
}

/* Where `box` lies once its picture of `width` by `height` has been turned clockwise. */
static inline struct box box_rotate(struct box box, int degrees, int32_t width, int32_t height)
{
	switch (degrees) {
	case 90:
		return (struct box){ height - box.y2, box.x1, height - box.y1, box.x2 };
	case 180:
		return (struct box){ width - box.x2, height - box.y2, width - box.x1, height - box.y1 };
	case 270:
		return (struct box){ box.y1, width - box.x2, box.y2, width - box.x1 };
	default:
		return box;
	}
}
