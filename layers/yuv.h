/* From YUV to RGB, within 1 of the exact value. Pixels that share their chroma each get it as it is. */
#pragma once

#include "hal/gralloc.h"
#include "layers/kernels/kernels.h"

struct yuv_picture {
	enum yuv_layout layout;
	struct rows planes[3];
	bool halves_rows; /* two share a row of chroma, as well as two columns */
	enum lamina_hal_encoding encoding;
};

/* The buffer must have a YUV format. */
struct yuv_picture yuv_picture_of(const struct gralloc_buffer *buffer, enum lamina_hal_encoding encoding);
/* Writes the part `box` of the picture to `out`. */
void yuv_convert(const struct kernels *kernels, const struct yuv_picture *picture, struct box box,
	struct rows out, bool to_display);
