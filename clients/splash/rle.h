/* Android's 565rle: little-endian pairs of a 16-bit count and an RGB565 colour, with no header. */
#pragma once

#include "clients/splash/fault.h"

#include <stdint.h>

/* Rows of `pixels` are `stride` pixels apart. Fails unless the runs fill the picture exactly. */
bool rle_decode(const uint8_t *bytes, size_t size, uint16_t *pixels, int32_t width, int32_t height,
	size_t stride, struct fault *fault);
/* Fails, with errno set, only if the stream does. */
bool rle_encode(FILE *stream, const uint16_t *pixels, int32_t width, int32_t height, size_t stride);
