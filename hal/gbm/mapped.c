/* Linear memory, and the tiles of decoders that GPUs cannot undo. <drm_fourcc.h> describes them. */
#include "hal/dmabuf.h"
#include "hal/format.h"
#include "hal/gbm/part.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MODIFIER(maker, number) ((uint64_t)(maker) << 56 | (number))
#define SAMSUNG_16_BY_16 MODIFIER(4, 2)
#define BROADCOM_SAND_32 MODIFIER(7, 2)
#define BROADCOM_SAND_256 MODIFIER(7, 5)
#define ALLWINNER_TILED MODIFIER(9, 1)

/* In bytes, but for the height. A tile's rows follow each other. */
struct tiling {
	uint64_t width, height;
	uint64_t across, down; /* from one tile to the next */
};

/* The width is 0 if it is unknown. */
static struct tiling tiling_of(const struct part *part)
{
	uint64_t base = modifier_base(part->modifier), stride = part->stride;
	if (!modifier_is_tiled(base))
		return (struct tiling){ stride, 1, stride, stride };
	if (base >= BROADCOM_SAND_32 && base <= BROADCOM_SAND_256) {
		uint64_t width = UINT64_C(32) << (base - BROADCOM_SAND_32),
			 rows = (part->modifier ^ base) >> 8 & UINT32_MAX;
		return (struct tiling){ width, UINT32_MAX, width * (rows ? rows : (uint64_t)part->height) };
	}
	uint64_t width = base == ALLWINNER_TILED ? 32 : base == SAMSUNG_16_BY_16 ? 16 : 0;
	uint64_t height = base == SAMSUNG_16_BY_16 && part->is_chroma ? 8 : width;
	return (struct tiling){ width, height, width * height, stride * height };
}

bool part_has_known_tiles(const struct part *part)
{
	return modifier_is_tiled(part->modifier) && tiling_of(part).width;
}

static const char *copy(const struct part *part, struct tiling tiling, struct box box, struct output output)
{
	uint64_t left = (uint64_t)box.x1 * (uint64_t)part->bytes,
		 right = (uint64_t)box.x2 * (uint64_t)part->bytes;
	for (int32_t y = box.y1; y < box.y2; y++) {
		uint64_t row = part->offset + (uint64_t)y / tiling.height * tiling.down +
			(uint64_t)y % tiling.height * tiling.width;
		uint64_t tile = row + left / tiling.width * tiling.across, within = left % tiling.width;
		for (uint64_t x = left, length; x < right; x += length, tile += tiling.across, within = 0) {
			length = MIN(tiling.width - within, right - x);
			if (tile + within + length > part->size)
				return "it ends beyond its memory";
			memcpy(output.data + y * output.stride + x, part->mapped + tile + within,
				(size_t)length);
		}
	}
	return NULL;
}

const char *part_read_mapped(struct part *part, struct box box, struct output output)
{
	struct tiling tiling = tiling_of(part);
	if (!tiling.width)
		return "the GPU does not know its layout";
	if (!part->mapped) {
		part->size = (size_t)lseek(part->fd, 0, SEEK_END);
		void *data = mmap(NULL, part->size, PROT_READ, MAP_SHARED, part->fd, 0);
		if (data == MAP_FAILED)
			return "neither the GPU nor the processor can map it";
		part->mapped = data;
	}
	dmabuf_sync(part->fd, false, true);
	const char *failure = copy(part, tiling, box, output);
	dmabuf_sync(part->fd, false, false);
	return failure;
}
