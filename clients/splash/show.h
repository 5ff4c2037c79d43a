/* What there is to show, from any kind of file. A still is one part with one frame. */
#pragma once

#include "clients/splash/archive.h"

#include <pixman.h>
#include <stdio.h>

struct show {
	struct desc desc; /* a 565rle has no size until it is given one */
	FILE *stream;     /* of a PNG or a JPEG, which is decoded for the size at which it is drawn */
	struct box room;  /* that was */
	uint8_t *bytes;   /* of any other file */
	size_t size;
	struct archive *archive;
	struct gralloc_buffer *still;
};

/* The kind is told from the content. `background` is for a still. Finish the show even after a failure. */
bool show_init(struct show *show, const char *path, uint32_t background, struct fault *fault);
void show_finish(struct show *show);
/* Decodes a 565rle at this size, unless the show has a size already. All below need one. */
bool show_default_size(struct show *show, int32_t width, int32_t height, struct fault *fault);

size_t show_frame_count(const struct show *show, int part);
/* Where it goes on a display of that size: centred, and shrunk if it is too large. */
struct box show_place(const struct show *show, int32_t width, int32_t height, bool enlarges);
/* Fills `target` with the part's background, and draws the frame scaled into `place`. */
bool show_draw(struct show *show, int part, size_t frame, pixman_image_t *target, struct box place,
	struct fault *fault);
