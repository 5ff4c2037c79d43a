#include "hal/base/shrinker.h"

#include <stdlib.h>

enum { CHANNELS = 4 };

int32_t shrinker_factor(const struct shrinker *shrinker)
{
	int32_t factor = MIN(
		shrinker->width / box_width(shrinker->room), shrinker->height / box_height(shrinker->room));
	return MAX(factor, 1);
}

bool shrinker_begin(
	struct shrinker *shrinker, struct box size, int32_t factor, uint32_t format, uint32_t orientation)
{
	shrinker->factor = factor;
	shrinker->columns = size.x2 / factor;
	shrinker->rows = size.y2 / factor;
	shrinker->swaps = orientation >= 5;
	shrinker->flips_x = 0xcc >> orientation & 1;
	shrinker->flips_y = 0x198 >> orientation & 1;
	shrinker->picture = gralloc_allocate(shrinker->swaps ? shrinker->rows : shrinker->columns,
		shrinker->swaps ? shrinker->columns : shrinker->rows, format, GRALLOC_READ | GRALLOC_WRITE);
	shrinker->sums = calloc((size_t)shrinker->columns * CHANNELS, sizeof *shrinker->sums);
	return shrinker->picture && shrinker->sums;
}

static uint32_t take_mean(struct shrinker *shrinker, ptrdiff_t x)
{
	uint64_t *sums = shrinker->sums + x * CHANNELS,
		 count = (uint64_t)shrinker->summed_rows * (uint64_t)shrinker->factor;
	uint32_t mean = 0;
	for (int i = 0; i < CHANNELS; i++) {
		mean |= (uint32_t)((sums[i] + count / 2) / count) << 8 * i;
		sums[i] = 0;
	}
	return mean;
}

/* `pixels` is NULL for the means. */
static void write_row(struct shrinker *shrinker, ptrdiff_t y, const uint32_t *pixels)
{
	const struct gralloc_layout *layout = &shrinker->picture->layout;
	uint32_t *picture = (void *)gralloc_planes(shrinker->picture).data[0];
	for (ptrdiff_t x = 0; x < shrinker->columns; x++) {
		ptrdiff_t across = shrinker->swaps ? y : x, down = shrinker->swaps ? x : y;
		across = shrinker->flips_x ? layout->width - 1 - across : across;
		down = shrinker->flips_y ? layout->height - 1 - down : down;
		picture[down * (layout->stride / 4) + across] = pixels ? pixels[x] : take_mean(shrinker, x);
	}
	shrinker->summed_rows = 0;
}

void shrinker_add_row(struct shrinker *shrinker, int32_t y, const uint32_t *pixels)
{
	int32_t factor = shrinker->factor;
	if (factor == 1) {
		write_row(shrinker, y, pixels);
		return;
	}
	if (shrinker->summed_rows && y / factor != shrinker->row)
		write_row(shrinker, shrinker->row, NULL);
	if (y / factor >= shrinker->rows)
		return;
	for (uint64_t *sums = shrinker->sums; sums < shrinker->sums + (ptrdiff_t)shrinker->columns * CHANNELS;
		sums += CHANNELS)
		for (const uint32_t *end = pixels + factor; pixels < end; pixels++)
			for (int i = 0; i < CHANNELS; i++)
				sums[i] += *pixels >> 8 * i & 0xff;
	shrinker->summed_rows++;
	shrinker->row = y / factor;
}

void shrinker_end(struct shrinker *shrinker)
{
	if (shrinker->summed_rows)
		write_row(shrinker, shrinker->row, NULL);
	free(shrinker->sums);
	shrinker->sums = NULL;
}
