/* Averages the rows of a picture as they are decoded, so that the memory goes with the size at which it is
 * shown, and not with its own. */
#pragma once

#include "hal/gralloc.h"

struct shrinker {
	/* The caller sets this, and zeroes the rest. With an empty one, a decoder reads only the size. */
	struct box room;

	/* What a decoder gives. The picture is the caller's, after a failure too. It is whole, or else no
	 * smaller than the room, and less than twice as wide or as high. */
	int32_t width, height; /* of the file's, upright */
	struct gralloc_buffer *picture;

	/* The rest is private. */
	int32_t factor, columns, rows, row, summed_rows;
	bool swaps, flips_x, flips_y;
	uint64_t *sums;
};

/* The whole number by which `width` and `height` may be divided. */
int32_t shrinker_factor(const struct shrinker *shrinker);
/* For rows of that size, of which `factor` a side make one pixel. `orientation` is Exif's, from 1 to 8.
 * Returns false when out of memory. */
bool shrinker_begin(
	struct shrinker *shrinker, struct box size, int32_t factor, uint32_t format, uint32_t orientation);
/* Takes premultiplied ARGB, from the top down. Where the factor is above 1, the even rows may be left out. */
void shrinker_add_row(struct shrinker *shrinker, int32_t y, const uint32_t *pixels);
void shrinker_end(struct shrinker *shrinker); /* after a failure too */
