#include "layers/opacity.h"

#include <stdlib.h>
#include <string.h>

enum { TILE_WIDTH = 64, TILE_HEIGHT = 16 };
/* What a tile holds before it holds an enum coverage. */
enum { TILE_FRESH = 0xff, TILE_STILL = 0xfe };

static struct box tiles_of(struct box box)
{
	return (struct box){ box.x1 / TILE_WIDTH, box.y1 / TILE_HEIGHT, (box.x2 - 1) / TILE_WIDTH + 1,
		(box.y2 - 1) / TILE_HEIGHT + 1 };
}

void opacity_finish(struct opacity *opacity)
{
	free(opacity->tiles);
	*opacity = (struct opacity){ 0 };
}

void opacity_forget(struct opacity *opacity, struct box box)
{
	if (!opacity->tiles)
		return;
	struct box tiles = tiles_of(box);
	for (int row = tiles.y1; row < tiles.y2; row++)
		memset(&opacity->tiles[row * opacity->columns + tiles.x1], TILE_FRESH,
			(size_t)box_width(tiles));
	opacity->settled = false;
}

static enum coverage read_tile(const struct gralloc_buffer *buffer, int column, int row)
{
	uint32_t code = buffer->layout.format->code;
	uint32_t alpha = code == LAMINA_HAL_ARGB8888 || code == LAMINA_HAL_ABGR8888 ? 0xff000000 : 0xff;
	struct box box = box_intersect(gralloc_bounds(buffer),
		box_at((int64_t)column * TILE_WIDTH, (int64_t)row * TILE_HEIGHT, TILE_WIDTH, TILE_HEIGHT));
	struct gralloc_planes planes = gralloc_planes(buffer);
	uint32_t in_any = 0, in_all = UINT32_MAX;
	for (ptrdiff_t y = box.y1; y < box.y2; y++) {
		for (ptrdiff_t x = box.x1; x < box.x2; x++) {
			uint32_t pixel;
			memcpy(&pixel, planes.data[0] + y * planes.stride[0] + x * 4, sizeof pixel);
			in_any |= pixel;
			in_all &= pixel;
		}
		if (in_any && (in_all & alpha) != alpha)
			return COVERAGE_MIXED;
	}
	return in_any ? COVERAGE_OPAQUE : COVERAGE_CLEAR;
}

void opacity_learn(struct opacity *opacity, const struct gralloc_buffer *buffer)
{
	if (opacity->settled)
		return;
	if (!opacity->tiles) {
		struct box tiles = tiles_of(gralloc_bounds(buffer));
		*opacity = (struct opacity){ malloc((size_t)tiles.x2 * (size_t)tiles.y2), tiles.x2, tiles.y2,
			false, false };
		if (!opacity->tiles)
			return;
		opacity_forget(opacity, gralloc_bounds(buffer));
	}
	opacity->settled = true;
	opacity->useful = false;
	for (int i = 0; i < opacity->columns * opacity->rows; i++) {
		uint8_t *tile = &opacity->tiles[i];
		if (*tile == TILE_FRESH) {
			*tile = TILE_STILL;
			opacity->settled = false;
		} else if (*tile == TILE_STILL) {
			*tile = (uint8_t)read_tile(buffer, i % opacity->columns, i / opacity->columns);
		}
		opacity->useful |= *tile == COVERAGE_CLEAR || *tile == COVERAGE_OPAQUE;
	}
}

enum coverage opacity_query(const struct opacity *opacity, struct box box)
{
	if (!opacity->useful)
		return COVERAGE_MIXED;
	struct box tiles = tiles_of(box);
	uint8_t first = opacity->tiles[tiles.y1 * opacity->columns + tiles.x1];
	if (first != COVERAGE_CLEAR && first != COVERAGE_OPAQUE)
		return COVERAGE_MIXED;
	for (int row = tiles.y1; row < tiles.y2; row++)
		for (int column = tiles.x1; column < tiles.x2; column++)
			if (opacity->tiles[row * opacity->columns + column] != first)
				return COVERAGE_MIXED;
	return (enum coverage)first;
}
