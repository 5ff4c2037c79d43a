/* A picture in either of the formats that have a header. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/gralloc.h"

/* Whether it begins as a PNG or a JPEG does. */
bool image_is_known(const uint8_t *bytes, size_t size);
/* Returns a new buffer, or NULL with a fault that names any other format. */
struct gralloc_buffer *image_decode(const uint8_t *bytes, size_t size, struct fault *fault);
/* Makes the fault say what format it is, if that is known. Returns false. */
bool image_blame_format(const uint8_t *bytes, size_t size, struct fault *fault);
