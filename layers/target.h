/* The last step of painting: finished pixels are flipped, turned, dithered and converted on their way into
 * the display's buffer, which is written once and never read. */
#pragma once

#include "layers/shadow.h"
#include "layers/workspace.h"

struct target {
	const struct gralloc_buffer *buffer; /* in the panel's orientation */
	struct box place;                    /* of the picture in that */
	int rotation;
	bool flips;            /* from top to bottom, before it is turned */
	bool dither;           /* counts only for formats of 16 bits */
	struct shadow *shadow; /* if set, it takes the pixels in place of the buffer */
};

/* Makes all around the picture black. Returns false if there is nothing around it. */
bool target_clear_margins(const struct target *target);
/* Where `rect` lies in the buffer if ARGB can be written there as it is; else the data is NULL. */
struct rows target_direct_rows(const struct target *target, struct box rect);
/* `rect` lies within one band. Any of the workspace's scratch memory may be overwritten. */
void target_store(
	const struct target *target, struct workspace *workspace, struct box rect, struct rows pixels);
/* The same into a buffer of ARGB, which keeps the alpha. */
void target_store_with_alpha(
	const struct target *target, struct workspace *workspace, struct box rect, struct rows pixels);
