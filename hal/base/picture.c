#include "hal/base/picture.h"
#include "hal/base/text.h"

#include <stdlib.h>

enum { COLOR_BITS = 0xffffff };

uint32_t *picture_row(struct picture picture, ptrdiff_t y)
{
	struct gralloc_planes planes = gralloc_planes(picture.buffer);
	return (uint32_t *)(void *)(planes.data[0] + (picture.rect.y1 + y) * planes.stride[0]) +
		picture.rect.x1;
}

bool picture_is_plain(struct picture picture)
{
	uint32_t first = *picture_row(picture, 0);
	for (int y = 0; y < box_height(picture.rect); y++) {
		const uint32_t *row = picture_row(picture, y);
		for (int x = 0; x < box_width(picture.rect); x++)
			if ((row[x] ^ first) & COLOR_BITS)
				return false;
	}
	return true;
}

static int distance(uint32_t a, uint32_t b)
{
	int most = 0;
	for (int shift = 0; shift < 24; shift += 8)
		most = MAX(most, abs((int)(a >> shift & 0xff) - (int)(b >> shift & 0xff)));
	return most;
}

static bool is_masked(const struct masks *masks, int x, int y)
{
	for (int i = 0; i < masks->count; i++)
		if (box_contains(masks->boxes[i], box_at(x, y, 1, 1)))
			return true;
	return false;
}

struct difference pictures_compare(
	struct picture a, struct picture b, int tolerance, const struct masks *masks, bool marks)
{
	struct difference found = { 0 };
	for (int y = 0; y < box_height(a.rect); y++) {
		uint32_t *first = picture_row(a, y), *second = picture_row(b, y);
		for (int x = 0; x < box_width(a.rect); x++) {
			if (!marks && !((first[x] ^ second[x]) & COLOR_BITS))
				continue;
			bool counts = !is_masked(masks, a.rect.x1 + x, a.rect.y1 + y);
			int off = counts ? distance(first[x], second[x]) : 0;
			uint32_t dim = (first[x] >> 10 & 0x3f) * 0x010101;
			if (marks)
				second[x] = off > tolerance ? 0xff0000 : counts ? dim : dim | 0xc0;
			if (off > tolerance)
				found = (struct difference){ found.pixels + 1, MAX(found.worst, off),
					box_union(found.where, box_at(x, y, 1, 1)) };
		}
	}
	return found;
}

const char *masks_add(struct masks *masks, const char *text)
{
	int32_t n[4];
	if (!text_to_ints(text, 4, 0, GRALLOC_MAX_SIDE, n) || !n[2] || !n[3])
		return "X,Y,W,H such as 700,10,90,20";
	if (masks->count == MAX_MASKS)
		return "no more than 64";
	masks->boxes[masks->count++] = box_at(n[0], n[1], n[2], n[3]);
	return NULL;
}
