/* A bootanimation.zip. Frames are decoded when they are asked for, so a long one takes little memory. */
#pragma once

#include "clients/splash/desc.h"
#include "hal/gralloc.h"

struct archive;

/* Reads desc.txt and finds the frames of each part. `bytes` must outlive the archive. NULL on failure. */
struct archive *archive_open(const uint8_t *bytes, size_t size, struct desc *desc, struct fault *fault);
void archive_close(struct archive *archive); /* tolerates NULL */

/* At least 1. */
size_t archive_frame_count(const struct archive *archive, int part);
/* A new buffer that is shrunk towards `room`, or NULL. `place` is changed only if the part has a trim.txt. */
struct gralloc_buffer *archive_decode(struct archive *archive, int part, size_t frame, struct box room,
	struct box *place, struct fault *fault);
