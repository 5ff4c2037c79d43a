#include "clients/splash/rle.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PIXELS = 1 << 18 };

/* What was decoded must come back the same through the encoder. */
static void check_round_trip(const uint16_t *pixels, int32_t width, int32_t height, size_t stride)
{
	char *bytes = NULL;
	size_t size = 0, count = stride * (size_t)height;
	struct fault fault;
	FILE *stream = open_memstream(&bytes, &size);
	uint16_t *again = calloc(count, sizeof *again);
	if (!stream || !again || !rle_encode(stream, pixels, width, height, stride) || fclose(stream) != 0 ||
		!rle_decode((uint8_t *)bytes, size, again, width, height, stride, &fault) ||
		memcmp(pixels, again, count * sizeof *again) != 0)
		abort();
	free(again);
	free(bytes);
}

/* The first two bytes choose the picture's width and its padding. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size < 2)
		return 0;
	int32_t width = data[0] + 1, total = 0;
	size_t stride = (size_t)width + data[1] % 4;
	for (size_t at = 2; at + 1 < size && total < MAX_PIXELS; at += 4)
		total += data[at] | data[at + 1] << 8;
	int32_t height = total < width ? 1 : total / width;
	uint16_t *pixels = calloc(stride * (size_t)height, sizeof *pixels);
	struct fault fault = { "" };
	if (pixels && rle_decode(data + 2, size - 2, pixels, width, height, stride, &fault))
		check_round_trip(pixels, width, height, stride);
	else if (!fault.text[0])
		abort();
	free(pixels);
	return 0;
}
