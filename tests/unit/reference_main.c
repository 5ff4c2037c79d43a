/* usage: reference <SCENE >PIXELS
 * The reference painter, for tests in Python. A scene is its size, and then layers from the bottom up, each a
 * `struct record` with its pixels. The picture is XRGB8888. */
#include "tests/unit/reference.h"

#include <stdio.h>
#include <stdlib.h>

struct record {
	int32_t x, y, shown_width, shown_height, alpha, transform, encoding;
	uint32_t color, format; /* a format of 0 for a colour */
	int32_t width, height, stride;
};

static void read_pixels(struct layer *layer, const struct record *record)
{
	struct gralloc_layout layout = { format_by_code(record->format), record->width, record->height,
		record->stride };
	struct gralloc_buffer *block = gralloc_allocate(record->stride / 4 + 1, 2 * record->height,
		LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE);
	struct gralloc_buffer *buffer = gralloc_import(block->memory, &layout);
	if (!buffer || fread(block->memory->data, (size_t)gralloc_layout_size(&layout), 1, stdin) != 1)
		abort();
	layer_set_buffer(layer, buffer);
	gralloc_unref(buffer);
	gralloc_unref(block);
}

int main(void)
{
	static struct layer root, layers[32];
	int32_t size[2];
	if (fread(size, sizeof size, 1, stdin) != 1)
		return 1;
	layer_init(&root, "");
	struct record record;
	for (struct layer *layer = layers;
		layer < layers + LENGTH(layers) && fread(&record, sizeof record, 1, stdin) == 1; layer++) {
		layer_init(layer, "");
		layer_set_parent(layer, &root);
		if (record.format)
			read_pixels(layer, &record);
		layer->content = (struct layer_content){ record.width, record.height, record.color,
			.encoding = (enum lamina_hal_encoding)record.encoding };
		layer->placement = (struct layer_placement){ .transform = (enum transform)record.transform,
			record.shown_width,
			record.shown_height,
			record.x,
			record.y,
			(float)record.alpha / 256 };
	}
	struct gralloc_buffer *picture =
		gralloc_allocate(size[0], size[1], LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE);
	reference_paint(&root, MAP_IDENTITY, &(struct painter_options){ size[0], size[1] }, picture);
	for (ptrdiff_t y = 0; y < size[1]; y++)
		fwrite(picture->memory->data + y * picture->layout.stride, 4, (size_t)size[0], stdout);
	gralloc_unref(picture);
	return fclose(stdout) != 0;
}
