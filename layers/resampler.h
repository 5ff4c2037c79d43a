/* Scales, flips, turns and converts a part of an item, in one pass through the cache.
 *
 * Video is scaled before it is converted, as that is less than half the bytes. The scaled picture has its
 * format's own subsampling: each block of 2 by 2 display pixels, or 2 by 1 in YUYV, shares the chroma at its
 * centre. */
#pragma once

#include "layers/kernels/kernels.h"
#include "layers/plan.h"

struct resampler;

/* For one thread. Returns NULL when out of memory. Release it with free(). */
struct resampler *resampler_create(const struct kernels *kernels);
/* False if pixman is to draw the item. */
bool resampler_takes(const struct resampler *resampler, const struct item *item);
/* Writes ARGB, before the item's alpha is applied. `rect` lies within one band and within the item. */
void resample(struct resampler *resampler, const struct item *item, struct box rect, struct rows out,
	bool to_display);
