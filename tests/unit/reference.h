/* The plain painter: every layer whole, from the bottom up, with pixman and nothing else. */
#pragma once

#include "layers/painter.h"

/* Paints `out`, which is ARGB8888 and the size of the panel. */
void reference_paint(struct layer *root, struct map to_display, const struct painter_options *options,
	const struct gralloc_buffer *out);
/* Stores that picture in the format of `out`, dithered if asked. */
void reference_store(const struct gralloc_buffer *picture, bool dither, const struct gralloc_buffer *out);
