/* A picture in either of the formats that have a header. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/base/shrinker.h"

#include <stdio.h>

enum { IMAGE_HEAD_SIZE = 32 }; /* tells the format */

/* Whether it begins as a PNG or a JPEG does. */
bool image_is_known(const uint8_t *bytes, size_t size);
/* Reads from the stream's start. On failure there is no picture, and the fault names any other format. */
bool image_decode(FILE *stream, struct shrinker *shrinker, struct fault *fault);
/* Makes the fault say what format it is, if that is known. Returns false. */
bool image_blame_format(const uint8_t *bytes, size_t size, struct fault *fault);
