/* Lengths that are written in pixels, or as shares of a display such as 70%. */
#pragma once

#include "hal/base/box.h"

/* Each length is its pixels plus its share. */
struct rectangle {
	int32_t pixels[4];
	double shares[4];
};

/* Reads exactly `count`. Those from `first_size` on must be above 0. */
bool lengths_read(const char *text, int count, int first_size, int32_t *pixels, double *shares);

/* X,Y,W,H */
static inline bool rectangle_read(struct rectangle *rectangle, const char *text)
{
	return lengths_read(text, 4, 2, rectangle->pixels, rectangle->shares);
}
