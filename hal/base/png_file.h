/* gralloc buffers to and from PNG. */
#pragma once

#include "hal/base/picture.h"
#include "hal/base/shrinker.h"

#include <stdio.h>

/* Writes a part of an XRGB8888 buffer as file_write_whole does. The same pixels give the same bytes. */
bool png_file_write(const char *path, struct picture picture);

/* These give premultiplied ARGB8888, or fail with the fault written into `error`. */
struct gralloc_buffer *png_file_read(const char *path, char *error, size_t error_size);
bool png_file_decode(FILE *stream, struct shrinker *shrinker, char *error, size_t error_size);
