/* Random scenes, changed at random: every frame must equal the plain painter's. */
#include "tests/unit/kernel_sets.h"
#include "tests/unit/reference.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LAYERS = 9, FRAMES = 60, GUARD = 0x5a };

struct world {
	struct painter_options options;
	struct map to_display;
	struct layer root, layers[LAYERS];
	struct gralloc_buffer *pages[2], *panel, *plain, *expected;
	struct painter *painter;
	int frames;
	bool compares;
};

static struct {
	int frames, inexact_frames, flattened_frames, learnt_frames, threaded_frames, narrowed_frames,
		spared_frames;
} seen;

/* With any stride and offset, and filled with GUARD. */
static struct gralloc_buffer *awkward_buffer(int32_t width, int32_t height, const struct format *format)
{
	int32_t row = (format->is_yuv ? (width + 1) & ~1 : width) * format->bytes;
	int32_t stride = one_in(3) ? row + random_in(0, 5) * (format->is_yuv ? 2 : 1) : (row + 63) & ~63;
	struct gralloc_layout layout = { format, width, height, stride,
		one_in(4) ? (size_t)random_in(0, 9) : 0 };
	struct gralloc_buffer *block = gralloc_allocate(
		stride / 4 + 4, 2 * height + 1, LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE);
	memset(block->memory->data, GUARD, block->memory->size);
	struct gralloc_buffer *buffer = gralloc_import(block->memory, &layout);
	gralloc_unref(block);
	assert_non_null(buffer);
	return buffer;
}

/* It touches memory that cannot be read, at its start or at its end. */
static struct gralloc_buffer *fenced_buffer(int32_t width, int32_t height, const struct format *format)
{
	struct gralloc_layout layout = { format, width, height, gralloc_row_bytes(format, width) };
	size_t page = (size_t)sysconf(_SC_PAGESIZE), size = (size_t)gralloc_layout_size(&layout);
	size_t pages = (size + page - 1) / page;
	struct gralloc_buffer *block = gralloc_allocate(
		(int32_t)page / 4, (int32_t)pages + 2, LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE);
	assert_int_equal(mprotect(block->memory->data, page, PROT_NONE), 0);
	assert_int_equal(mprotect(block->memory->data + (pages + 1) * page, page, PROT_NONE), 0);
	layout.offset = one_in(3) ? page : (pages + 1) * page - size;
	struct gralloc_buffer *buffer = gralloc_import(block->memory, &layout);
	gralloc_unref(block);
	return buffer;
}

static const struct format *random_format(void)
{
	return &formats[one_in(3) ? random_in(0, 1) : one_in(2) ? random_in(14, 16) : random_in(0, 13)];
}

static struct box random_box(int32_t width, int32_t height)
{
	int32_t x = random_in(0, width - 1), y = random_in(0, height - 1);
	return (struct box){ x, y, random_in(x + 1, width), random_in(y + 1, height) };
}

/* Premultiplied; a negative alpha is random. */
static uint32_t random_color(int alpha)
{
	uint32_t bits = random_bits(), a = alpha < 0 ? bits >> 24 : (uint32_t)alpha, color = a << 24;
	for (int shift = 0; shift < 24; shift += 8)
		color |= (bits >> shift & 0xff) * a / 255 << shift;
	return color;
}

static void scribble(struct layer *layer, struct box box, int alpha)
{
	const struct format *format = layer->buffer->layout.format;
	struct gralloc_planes planes = gralloc_planes(layer->buffer);
	bool alpha_is_low = format->code == LAMINA_HAL_RGBA8888 || format->code == LAMINA_HAL_BGRA8888;
	for (ptrdiff_t y = box.y1; y < box.y2; y++) {
		for (ptrdiff_t x = box.x1; x < box.x2; x++) {
			uint32_t pixel = format->has_alpha ? random_color(alpha) : random_bits();
			pixel = alpha_is_low ? pixel << 8 | pixel >> 24 : pixel;
			memcpy(planes.data[0] + y * planes.stride[0] + x * format->bytes, &pixel,
				(size_t)format->bytes);
			for (int i = 1; i < 3 && planes.data[i]; i++)
				planes.data[i][y / 2 * planes.stride[i] + (planes.data[2] ? x / 2 : x)] =
					(uint8_t)(pixel >> 8 * i);
		}
	}
	layer_damage(layer, box);
	layer->content.opaque = (struct box){ 0 };
}

static void give_content(const struct world *world, struct layer *layer)
{
	bool large = one_in(2);
	int32_t width = large ? world->options.width : random_in(1, world->options.width);
	int32_t height = large ? world->options.height : random_in(1, world->options.height);
	layer->content = (struct layer_content){
		.width = width, .height = height, .color = random_color(one_in(2) ? 255 : -1)
	};
	struct gralloc_buffer *buffer = one_in(6)
		? NULL
		: (one_in(3) ? fenced_buffer : awkward_buffer)(
			  width, height, one_in(2) ? &formats[1] : random_format());
	layer_set_buffer(layer, buffer);
	gralloc_unref(buffer);
	if (!buffer)
		return;
	buffer->is_upside_down = one_in(5);
	buffer->memory->usage |= one_in(6) ? GRALLOC_DMABUF : 0;
	const int alphas[] = { -1, -1, 0, 255, 9 };
	scribble(layer, gralloc_bounds(buffer), alphas[random_in(0, 4)]);
	scribble(layer, random_box(width, height), alphas[random_in(0, 4)]);
	struct box solid = one_in(3) ? gralloc_bounds(buffer) : random_box(width, height);
	layer->content.encoding = (enum lamina_hal_encoding)random_in(0, 3);
	if (one_in(4)) {
		scribble(layer, solid, 255);
		layer->content.opaque = solid;
	} else if (one_in(4)) {
		layer->content.transform = (enum transform)random_in(0, 7);
		bool swaps = transform_swaps(layer->content.transform);
		struct area source =
			area_of(random_box(4 * (swaps ? height : width), 4 * (swaps ? width : height)));
		if (one_in(2))
			layer->content.source =
				map_area((struct map){ .scale_x = 0.25, .scale_y = 0.25 }, source);
	}
}

static void change(struct world *world, struct layer *layer)
{
	struct layer_placement *placement = &layer->placement;
	int32_t width = world->options.width, height = world->options.height;
	switch (random_in(0, 11)) {
	case 0:
		give_content(world, layer);
		break;
	case 1:
		placement->x = one_in(3) ? 0 : random_in(-width / 2, width);
		placement->y = placement->x ? random_in(-height / 2, height) : 0;
		break;
	case 2:
		placement->width = one_in(3) ? 0 : random_in(1, one_in(3) ? width / 4 + 1 : 2 * width);
		placement->height = random_in(1, one_in(3) ? height / 4 + 1 : 2 * height);
		break;
	case 3:
		placement->crop = one_in(2) ? (struct box){ 0 } : random_box(width, height);
		break;
	case 4:
		placement->transform = (enum transform)(one_in(2) ? 0 : random_in(0, 7));
		break;
	case 5:
		placement->alpha = one_in(2) ? 1 : (float)random_in(0, 255) / 255;
		break;
	case 6:
		placement->hidden = one_in(3);
		break;
	case 7:
		layer_set_z(layer, random_in(-2, 2));
		break;
	case 8:
		layer_set_parent(layer,
			one_in(8)           ? NULL
				: one_in(3) ? &world->layers[random_in(0, LAYERS - 1)]
					    : &world->root);
		break;
	default:
		for (int i = one_in(20) ? LAYER_DAMAGE_LOG + 3 : 1; i > 0 && layer->buffer; i--)
			scribble(layer, random_box(layer->buffer->layout.width, layer->buffer->layout.height),
				one_in(3) ? 0 : -1);
	}
}

static void world_init(struct world *world, int number, unsigned sets_off)
{
	/* Nothing off, each optimisation alone off, each alone on, and any mixture. */
	unsigned one = 1U << random_in(0, 5);
	const unsigned disabled[] = { 0, one, 0, ~one, random_bits() };
	bool small = one_in(4), wide = number % 11 == 10;
	*world = (struct world){ .options = { wide       ? random_in(1025, 1100)
						 : small ? random_in(1, 70)
							 : random_in(130, 290),
					 small || wide ? random_in(1, 40) : random_in(130, 170),
					 number % 4 * 90, one_in(2),
					 (disabled[number % 5] & (OPTIMISE_PLANES - 1)) | sets_off,
					 random_in(0, LAYER_MAX_SCENES - 1) },
		.to_display = one_in(6) ? (struct map){ .scale_x = 1.5, .scale_y = 1.5 } : MAP_IDENTITY,
		.compares = one_in(2) };
	const struct format *format = number % 3 ? &formats[number / 12 % 14] : &formats[0];
	struct margins *margins = &world->options.margins;
	world->options.flips = one_in(3);
	if (one_in(3))
		*margins = (struct margins){ random_in(0, 9), random_in(0, 9), random_in(0, 9),
			random_in(0, 9) };
	struct box whole = box_at(0, 0, world->options.width + margins->left + margins->right,
		world->options.height + margins->top + margins->bottom);
	struct box panel = box_rotate(whole, world->options.rotation, whole.x2, whole.y2);
	for (int i = 0; i < 2; i++)
		world->pages[i] = awkward_buffer(panel.x2, panel.y2, format);
	world->panel = awkward_buffer(panel.x2, panel.y2, format);
	world->expected = awkward_buffer(panel.x2, panel.y2, format);
	world->plain =
		gralloc_allocate(panel.x2, panel.y2, LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE);
	world->painter = painter_create(&world->options);
	layer_init(&world->root, "");
	for (int i = 0; i < LAYERS; i++) {
		layer_init(&world->layers[i], "");
		layer_set_parent(&world->layers[i], &world->root);
		give_content(world, &world->layers[i]);
	}
}

static void world_finish(struct world *world)
{
	painter_destroy(world->painter);
	for (int i = 0; i < LAYERS; i++)
		layer_finish(&world->layers[i]);
	layer_finish(&world->root);
	struct gralloc_buffer *buffers[] = { world->pages[0], world->pages[1], world->panel, world->plain,
		world->expected };
	for (size_t i = 0; i < LENGTH(buffers); i++)
		gralloc_unref(buffers[i]);
}

static uint8_t *pixel_at(const struct gralloc_buffer *buffer, ptrdiff_t x, ptrdiff_t y)
{
	return gralloc_planes(buffer).data[0] + y * buffer->layout.stride + x * buffer->layout.format->bytes;
}

/* Within 3 in 255, which in a channel of five or six bits is one step. */
static bool is_close(const uint8_t *a, const uint8_t *b, const struct format *format, bool exact)
{
	if (format->bytes > 2) {
		for (int i = 0; i < format->bytes; i++)
			if (abs(a[i] - b[i]) > (exact ? 0 : 3))
				return false;
		return true;
	}
	int green = strstr(format->name, "565") ? 6 : 5, first = a[0] | a[1] << 8, second = b[0] | b[1] << 8;
	const int shifts[] = { 0, 5, 5 + green }, masks[] = { 31, (1 << green) - 1, 31 };
	for (int i = 0; i < 3; i++)
		if (abs((first >> shifts[i] & masks[i]) - (second >> shifts[i] & masks[i])) > !exact)
			return false;
	return true;
}

static void check(const struct world *world, const struct gralloc_buffer *buffer, int number)
{
	const struct gralloc_layout *layout = &buffer->layout;
	bool exact = painter_is_exact(world->painter);
	for (int y = 0; y < layout->height; y++) {
		size_t size = (size_t)layout->width * (size_t)layout->format->bytes;
		for (int x = memcmp(pixel_at(buffer, 0, y), pixel_at(world->expected, 0, y), size)
				? 0
				: layout->width;
			x < layout->width; x++)
			if (!is_close(pixel_at(buffer, x, y), pixel_at(world->expected, x, y), layout->format,
				    exact))
				fail_msg("scene %d, frame %d, %s: pixel %d,%d differs", number, world->frames,
					layout->format->name, x, y);
		for (const uint8_t *byte = pixel_at(buffer, layout->width, y);
			byte < pixel_at(buffer, 0, y + 1); byte++)
			assert_int_equal(*byte, GUARD);
	}
	assert_int_equal(*pixel_at(buffer, 0, layout->height), GUARD);
}

static void paint(struct world *world)
{
	struct painted painted;
	struct gralloc_buffer *page = world->pages[world->frames % 2];
	painter_paint(
		world->painter, page, world->frames < 2 || one_in(30) ? 0 : 2, random_in(1, 3), &painted);
	world->frames++;
	/* A panel that takes only the rectangles that are reported. */
	for (const struct lamina_hal_rect *rect = painted.rects; rect < painted.rects + painted.rect_count;
		rect++)
		for (int y = rect->y1; y < rect->y2; y++)
			memcpy(pixel_at(world->panel, rect->x1, y), pixel_at(page, rect->x1, y),
				(size_t)(rect->x2 - rect->x1) * (size_t)page->layout.format->bytes);
	seen.threaded_frames += painted.threads > 1;
	seen.flattened_frames += painted.flattened;
	seen.inexact_frames += !painter_is_exact(world->painter);
	for (int i = 0; i < LAYERS; i++)
		seen.learnt_frames += world->layers[i].opacity.useful;
}

/* Says that all is new, and changes a few pixels or none. */
static void exaggerate(struct layer *layer)
{
	struct box bounds = gralloc_bounds(layer->buffer), box = random_box(bounds.x2, bounds.y2);
	if (one_in(2))
		scribble(layer, box_intersect(box, box_at(box.x1, box.y1, 3, 2)), -1);
	layer_damage(layer, bounds);
}

static int64_t compare(struct world *world, int64_t declared)
{
	int64_t left = painter_compare(world->painter, random_in(1, 3), !one_in(12));
	seen.narrowed_frames += left > 0 && left < declared;
	seen.spared_frames += left == 0;
	return left;
}

static void invert(const struct gralloc_buffer *buffer)
{
	for (int y = 0; y < buffer->layout.height; y++) {
		uint8_t *row =
			gralloc_planes(buffer).data[0] + (ptrdiff_t)y * gralloc_planes(buffer).stride[0];
		for (int i = 0; i < buffer->layout.width; i++)
			row[i] = (uint8_t)~row[i];
	}
}

/* A client with one buffer clears it between the comparing and the painting, and then draws the same again.
 */
static void paint_while_drawn(struct world *world, struct layer *layer)
{
	invert(layer->buffer);
	paint(world);
	invert(layer->buffer);
	layer_damage(layer, gralloc_bounds(layer->buffer));
	int64_t damaged = painter_update(world->painter, &world->root, world->to_display);
	if (damaged && compare(world, damaged))
		paint(world);
}

static void run_scene(int number, unsigned sets_off)
{
	struct world world;
	random_state = (uint64_t)number * 7919 + 1;
	world_init(&world, number, sets_off);
	struct layer *restless = world.layers;
	for (int frame = 0; frame < FRAMES; frame++) {
		/* Spells in which only one layer draws let the caches form, and the other changes break them.
		 */
		if (frame % 12 == 0)
			restless = &world.layers[random_in(0, LAYERS - 1)];
		for (int i = frame % 12 < 8 ? 0 : random_in(0, 3); i > 0; i--)
			change(&world, &world.layers[random_in(0, LAYERS - 1)]);
		bool plays = frame / 12 % 2 && frame % 12 < 7;
		if (restless->buffer && !plays && one_in(3))
			exaggerate(restless);
		else if (restless->buffer && (plays || !one_in(8)))
			scribble(restless,
				plays || one_in(2) ? gralloc_bounds(restless->buffer)
						   : random_box(restless->buffer->layout.width,
							     restless->buffer->layout.height),
				-1);
		if (one_in(40))
			painter_start_over(world.painter);
		painter_keep_shadow(world.painter, world.compares && !one_in(60));
		int64_t damaged = painter_update(world.painter, &world.root, world.to_display);
		if (damaged && one_in(15))
			continue; /* as on a screen that is off */
		bool compares = damaged && !one_in(30);
		damaged = compares ? compare(&world, damaged) : damaged;
		if (damaged && compares && restless->buffer && one_in(12))
			paint_while_drawn(&world, restless);
		else if (damaged)
			paint(&world);
		reference_paint(&world.root, world.to_display, &world.options, world.plain);
		reference_store(world.plain, world.options.dither, world.expected);
		check(&world, world.pages[(world.frames + 1) % 2], number);
		check(&world, world.panel, number);
		assert_int_equal(painter_update(world.painter, &world.root, world.to_display), 0);
		seen.frames++;
	}
	world_finish(&world);
}

/* Each instruction set gets scenes of its own. */
static void every_frame_equals_the_plain_painter(void **state)
{
	const char *scenes = getenv("LAMINA_TEST_SCENES");
	const struct kernel_set *set = *state;
	kernels_or_skip(set);
	int count = scenes ? (int)strtol(scenes, NULL, 10) : 56, first = (int)(set - kernel_sets) * count;
	memset(&seen, 0, sizeof seen);
	for (int number = first; number < first + count; number++)
		run_scene(number, set->disabled);
	print_message(
		"%d frames: %d flattened, %d inexact, %d threaded, %d narrowed, %d spared; %d with learnt tiles\n",
		seen.frames, seen.flattened_frames, seen.inexact_frames, seen.threaded_frames,
		seen.narrowed_frames, seen.spared_frames, seen.learnt_frames);
	assert_true(seen.flattened_frames > 0 && seen.inexact_frames > 0 && seen.learnt_frames > 0 &&
		seen.threaded_frames > 0 && seen.narrowed_frames > 0 && seen.spared_frames > 0);
}

int main(void)
{
	return run_for_each_set(every_frame_equals_the_plain_painter);
}
