/* Looking at screenshots, whose pixels are of 32 bits with the colour in the lower 24. */
#pragma once

#include "hal/gralloc.h"

enum { MAX_MASKS = 64 };

/* The parts of a picture that do not count. */
struct masks {
	struct box boxes[MAX_MASKS];
	int count;
};

/* A part of a buffer, which it does not own. */
struct picture {
	struct gralloc_buffer *buffer;
	struct box rect;
};

struct difference {
	int64_t pixels;
	int worst;        /* in any channel, of 255 */
	struct box where; /* counted from the corner of the rectangles */
};

static inline struct picture picture_of(struct gralloc_buffer *buffer)
{
	return (struct picture){ buffer, gralloc_bounds(buffer) };
}

uint32_t *picture_row(struct picture picture, ptrdiff_t y);
/* Whether all of it has one colour. */
bool picture_is_plain(struct picture picture);
/* Counts the pixels of two pictures of one size that differ by more than `tolerance` in a channel. The masks
 * are in the space of the buffer of `a`. With `marks`, it paints `b` red there, blue under the masks, and as
 * a dim `a` elsewhere. */
struct difference pictures_compare(
	struct picture a, struct picture b, int tolerance, const struct masks *masks, bool marks);

/* Reads X,Y,W,H, and adds it. Returns NULL, or else what is wanted of the text. */
const char *masks_add(struct masks *masks, const char *text);
