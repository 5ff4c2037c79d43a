/* JPEG, which only the splash reads. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/gralloc.h"

/* Returns a new XRGB8888 buffer that is upright as Exif has it, or NULL. */
struct gralloc_buffer *jpeg_decode(const uint8_t *bytes, size_t size, struct fault *fault);
