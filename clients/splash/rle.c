#include "clients/splash/rle.h"

#include <inttypes.h>

enum { RUN_SIZE = 4 };

static uint16_t read_word(const uint8_t *bytes)
{
	return (uint16_t)(bytes[0] | bytes[1] << 8);
}

bool rle_decode(const uint8_t *bytes, size_t size, uint16_t *pixels, int32_t width, int32_t height,
	size_t stride, struct fault *fault)
{
	if (size % RUN_SIZE)
		return faulted(fault, "the 565rle is truncated: its %zu bytes end within a run", size);
	int64_t total = 0, wanted = (int64_t)width * height;
	for (size_t at = 0; at < size; at += RUN_SIZE)
		total += read_word(bytes + at);
	if (total != wanted)
		return faulted(fault,
			"the 565rle is %s: it has %" PRId64 " pixels, and %dx%d is %" PRId64 "; see --size",
			total < wanted ? "truncated, or of a smaller picture" : "oversized", total, width,
			height, wanted);
	size_t x = 0, row = 0;
	for (size_t at = 0; at < size; at += RUN_SIZE) {
		for (uint16_t left = read_word(bytes + at); left > 0; left--) {
			pixels[row + x] = read_word(bytes + at + 2);
			if (++x == (size_t)width) {
				x = 0;
				row += stride;
			}
		}
	}
	return true;
}

static bool write_run(FILE *stream, uint16_t count, uint16_t color)
{
	uint8_t run[RUN_SIZE] = { (uint8_t)count, (uint8_t)(count >> 8), (uint8_t)color,
		(uint8_t)(color >> 8) };
	return count == 0 || fwrite(run, sizeof run, 1, stream) == 1;
}

bool rle_encode(FILE *stream, const uint16_t *pixels, int32_t width, int32_t height, size_t stride)
{
	uint16_t count = 0, color = 0;
	for (int32_t y = 0; y < height; y++, pixels += stride) {
		for (int32_t x = 0; x < width; x++, count++) {
			if (pixels[x] == color && count < UINT16_MAX)
				continue;
			if (!write_run(stream, count, color))
				return false;
			color = pixels[x];
			count = 0;
		}
	}
	return write_run(stream, count, color);
}
