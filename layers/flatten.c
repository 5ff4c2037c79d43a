#include "layers/flatten.h"

enum {
	STILL_FRAMES = 3,
	/* Each layer that is blended the plain way rounds by up to a half, and the cache by one and a half
	 * in all. Four layers therefore stay within 3. */
	MAX_INEXACT_LAYERS = 4,
	/* Building is spread over frames, so that none of them is late. */
	BUILD_PIXELS_PER_FRAME = 2 << 20,
	MIN_SAVING = 4096,
	ROW_PIECE = 512,
	/* What a scaled, turned or converted pixel costs beside a plain one. */
	INDIRECT_COST = 3,
};

struct run {
	size_t first, count;
	struct box box;
	int64_t saving; /* in layer pixels a frame */
};

void flatten_drop(struct flatten *flatten)
{
	if (flatten->count)
		layer_finish(&flatten->layer);
	*flatten = (struct flatten){ 0 };
}

void flatten_check(struct flatten *flatten, const struct scene *scene)
{
	if (!flatten->count)
		return;
	const struct item *items = scene->plan.items;
	size_t first = scene->base;
	while (!flatten->exact && first < scene->plan.count && items[first].id != flatten->first_id)
		first++;
	size_t end = first + flatten->count;
	bool holds = end <= scene->plan.count && items[first].id == flatten->first_id &&
		items[end - 1].id == flatten->last_id;
	for (size_t i = first; holds && i < end; i++)
		holds = items[i].still_frames > 0;
	flatten->first = first;
	if (!holds)
		flatten_drop(flatten);
}

/* Tries the runs of up to `limit` items that begin at `first`. */
static void try_runs(const struct scene *scene, size_t first, size_t limit, struct run *best)
{
	struct box box = { 0 }, damage = scene->damage.extents;
	int64_t cost = 0;
	for (size_t i = first; i < scene->plan.count && i - first < limit; i++) {
		const struct item *item = &scene->plan.items[i];
		if (item->still_frames < STILL_FRAMES || !item->visible || item->showing != PAINTED)
			return;
		int64_t area = box_area(box_intersect(item->box, damage));
		if (box_contains(item->opaque, box_intersect(box, damage)))
			cost = 0; /* what it hides was never going to be painted */
		cost += !item->format ? area / 2 : item->is_direct ? area : area * INDIRECT_COST;
		box = box_union(box, item->box);
		int64_t saving = cost - box_area(box_intersect(box, damage));
		if (saving > best->saving && saving >= box_area(box) / 4)
			*best = (struct run){ first, i - first + 1, box, saving };
	}
}

static void choose(struct flatten *flatten, const struct scene *scene)
{
	struct run best = { .saving = MIN_SAVING };
	try_runs(scene, scene->base, SIZE_MAX, &best);
	for (size_t first = scene->base + 1; first < scene->plan.count; first++)
		try_runs(scene, first, MAX_INEXACT_LAYERS, &best);
	if (!best.count)
		return;
	/* From the display's origin, so that its bands are the display's. Pages never written cost nothing.
	 */
	bool exact = best.first == scene->base;
	struct gralloc_buffer *buffer = gralloc_allocate(best.box.x2, best.box.y2,
		exact ? LAMINA_HAL_XRGB8888 : LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE);
	if (!buffer)
		return;
	*flatten = (struct flatten){ best.first, best.count, scene->plan.items[best.first].id,
		scene->plan.items[best.first + best.count - 1].id, exact, .built_rows = best.box.y1 };
	layer_init(&flatten->layer, "flattened");
	layer_set_buffer(&flatten->layer, buffer);
	gralloc_unref(buffer);
	flatten->layer.content = (struct layer_content){ .width = best.box.x2, .height = best.box.y2 };
	item_init(&flatten->item, &flatten->layer, MAP_IDENTITY, best.box, 1);
}

/* Two channels of a pixel, with eight more bits each, in the halves of a word. */
#define HALVES UINT64_C(0x0000ffff0000ffff)

static uint64_t wide_over(uint32_t top, uint64_t under, uint32_t through)
{
	uint64_t widened = ((top & 0xff) | (uint64_t)(top & 0xff0000) << 16) << 8;
	return widened + ((under & HALVES) * through >> 16 & HALVES);
}

static uint32_t narrow(uint64_t wide)
{
	return MIN(((uint32_t)wide + 0x80) >> 8, 255) | MIN(((uint32_t)(wide >> 32) + 0x80) >> 8, 255) << 16;
}

/* Blends at sixteen bits a channel, so that rounding does not add up. `rect` is a part of one row. */
static void blend_precisely(
	const struct item *items, size_t count, struct box rect, struct workspace *workspace, uint32_t *out)
{
	uint64_t even[ROW_PIECE] = { 0 }, odd[ROW_PIECE] = { 0 };
	for (const struct item *item = items; item < items + count; item++) {
		struct box part = box_intersect(item->box, rect);
		if (box_empty(part))
			continue;
		bool as_it_is =
			item->is_direct && !item->is_dmabuf && item->alpha == 255 && item->format->has_alpha;
		if (!as_it_is)
			workspace_fade(workspace, item, part);
		const uint32_t *row = (void *)(as_it_is ? workspace_fetch(workspace, item, part)
							: band_rows(workspace->spare, part))
					      .data;
		for (int x = part.x1 - rect.x1; x < part.x2 - rect.x1; x++, row++) {
			uint32_t through = (255 - (*row >> 24)) * 257;
			even[x] = wide_over(*row, even[x], through);
			odd[x] = wide_over(*row >> 8, odd[x], through);
		}
	}
	for (int x = 0; x < box_width(rect); x++)
		out[x] = narrow(even[x]) | narrow(odd[x]) << 8;
}

static void build_band(struct flatten *flatten, const struct item *items, struct box band,
	struct workspace *workspace, const struct item **room)
{
	struct target target = { .buffer = flatten->layer.buffer };
	if (flatten->exact) {
		struct box cells[GRALLOC_MAX_SIDE / CELL_WIDTH];
		int columns = (workspace->width + CELL_WIDTH - 1) / CELL_WIDTH;
		for (int column = 0; column < columns; column++)
			cells[column] = cell_part(band, column, band.y1 / CELL_HEIGHT);
		for (size_t i = 0; i < flatten->count; i++)
			room[i] = &items[i];
		band_paint(&(struct stack){ room, flatten->count, true }, cells, 0, columns, &target,
			workspace, room + flatten->count);
		return;
	}
	for (int y = band.y1; y < band.y2; y++) {
		for (int x = band.x1; x < band.x2; x += ROW_PIECE) {
			struct box rect = { x, y, MIN(x + ROW_PIECE, band.x2), y + 1 };
			blend_precisely(items, flatten->count, rect, workspace,
				(void *)target_direct_rows(&target, rect).data);
		}
	}
}

static void lock_run(const struct flatten *flatten, const struct scene *scene, bool locked)
{
	for (size_t i = 0; i < flatten->count; i++)
		item_lock(&scene->plan.items[flatten->first + i], locked);
}

void flatten_advance(struct flatten *flatten, const struct scene *scene, struct workspace *workspace,
	const struct item **room)
{
	if (!flatten->count)
		choose(flatten, scene);
	if (!flatten->count || flatten->ready)
		return;
	struct box box = flatten->item.box;
	lock_run(flatten, scene, true);
	for (int64_t built = 0; !flatten->ready && built < BUILD_PIXELS_PER_FRAME;) {
		struct box band = { box.x1, flatten->built_rows, box.x2, 0 };
		band.y2 = flatten->built_rows = MIN((band.y1 / CELL_HEIGHT + 1) * CELL_HEIGHT, box.y2);
		build_band(flatten, &scene->plan.items[flatten->first], band, workspace, room);
		built += box_area(band) * (int64_t)MIN(flatten->count, MAX_INEXACT_LAYERS);
		flatten->ready = flatten->built_rows == box.y2;
	}
	lock_run(flatten, scene, false);
	if (workspace->kernels->flush)
		workspace->kernels->flush();
}
