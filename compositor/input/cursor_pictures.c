#include "compositor/input/cursor_pictures.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"
#include "hal/base/text.h"
#include "hal/cursor_theme.h"
#include "hal/host.h"
#include "hal/module.h"
#include "protocol/changes.h"

#include <stdlib.h>
#include <string.h>

enum { SMALLEST_SIZE = 8, LARGEST_SIZE = 256, LARGEST_SIDE = 1024, MAX_PICTURES = 40 };

static const char arrow[][13] = {
	"#",
	"##",
	"#.#",
	"#..#",
	"#...#",
	"#....#",
	"#.....#",
	"#......#",
	"#.......#",
	"#........#",
	"#.........#",
	"#......#####",
	"#...#..#",
	"#..##..#",
	"#.#  #..#",
	"##   #..#",
	"#     #..#",
	"      #..#",
	"       ##",
};

struct cursor_picture {
	const struct cursor_shape *shape;
	struct gralloc_buffer *buffer; /* or NULL */
	int32_t size, hot_x, hot_y;    /* in its pixels */
};

static struct {
	struct cursor_picture pictures[MAX_PICTURES];
	int count;
	int32_t pixel_size; /* that they were chosen for */
	struct hal_cursor_theme *themes;
	bool has_sought_module;
} cache;

int32_t cursor_size_given(void)
{
	int32_t size = config_input(NULL)->cursor_size;
	const char *inherited = getenv("XCURSOR_SIZE");
	return size || (inherited && text_to_int(inherited, SMALLEST_SIZE, LARGEST_SIZE, &size)) ? size : 0;
}

static const char *theme_given(void)
{
	const char *theme = config_input(NULL)->cursor_theme;
	return theme ? theme : getenv("XCURSOR_THEME");
}

static struct hal_cursor_theme *themes(void)
{
	if (cache.has_sought_module)
		return cache.themes;
	char error[PATH_MAX];
	const struct lamina_hal_module *module =
		module_load("xcursor", HAL_KIND_CURSOR_THEME, error, sizeof error);
	if (!module)
		log_write(theme_given() ? LAMINA_HAL_WARNING : LAMINA_HAL_DEBUG,
			"cursor themes cannot be read: %s", error);
	cache.has_sought_module = true;
	return cache.themes = module ? (struct hal_cursor_theme *)module->open(&hal_host, error, sizeof error)
				     : NULL;
}

static uint32_t *row_of(const struct gralloc_buffer *buffer, ptrdiff_t y)
{
	struct gralloc_planes planes = gralloc_planes(buffer);
	return (void *)(planes.data[0] + y * planes.stride[0]);
}

static struct cursor_picture draw_arrow(int32_t size)
{
	int32_t zoom = MAX((size + USUAL_CURSOR_SIZE - 1) / USUAL_CURSOR_SIZE, 1);
	struct gralloc_buffer *buffer = gralloc_allocate(zoom * (int32_t)(sizeof arrow[0] - 1),
		zoom * (int32_t)LENGTH(arrow), LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE);
	for (int y = 0; buffer && y < buffer->layout.height; y++) {
		for (int x = 0; x < buffer->layout.width; x++) {
			char dot = arrow[y / zoom][x / zoom];
			row_of(buffer, y)[x] = dot == '#' ? 0xff000000 : dot == '.' ? 0xffffffff : 0;
		}
	}
	return (struct cursor_picture){ .buffer = buffer, .size = zoom * USUAL_CURSOR_SIZE };
}

/* A shape that the theme lacks is its arrow. */
static struct cursor_picture read_from_theme(const struct cursor_shape *shape)
{
	const char *const names[] = { shape ? shape->name : NULL, shape ? shape->old_name : NULL, "default",
		"left_ptr" };
	const struct themed_cursor *found = NULL;
	for (size_t i = 0; i < LENGTH(names) && !found && themes(); i++)
		found = names[i] ? themes()->load(theme_given(), names[i], cache.pixel_size) : NULL;
	if (!found && themes() && theme_given() && !cache.count)
		log_warning("the cursor theme '%s' is not installed, so the cursor is a plain arrow",
			theme_given());
	if (!found || found->size < 1 || MAX(found->width, found->height) > LARGEST_SIDE)
		return (struct cursor_picture){ 0 };
	struct gralloc_buffer *buffer = gralloc_allocate(
		found->width, found->height, LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE);
	for (ptrdiff_t y = 0; buffer && y < found->height; y++)
		memcpy(row_of(buffer, y), found->pixels + y * found->width, (size_t)found->width * 4);
	return (struct cursor_picture){ NULL, buffer, found->size, found->hot_x, found->hot_y };
}

static const struct cursor_picture *find(const struct cursor_shape *shape, int32_t size)
{
	int32_t pixel_size = (int32_t)(size * screens_scale_of(UINT32_MAX) + 0.5);
	if (pixel_size != cache.pixel_size || cache.count == MAX_PICTURES)
		cursor_pictures_forget();
	cache.pixel_size = pixel_size;
	for (int i = 0; i < cache.count; i++)
		if (cache.pictures[i].shape == shape)
			return &cache.pictures[i];
	struct cursor_picture picture =
		shape || theme_given() ? read_from_theme(shape) : (struct cursor_picture){ 0 };
	if (!picture.buffer)
		picture = draw_arrow(size);
	picture.shape = shape;
	cache.pictures[cache.count] = picture;
	return &cache.pictures[cache.count++];
}

void cursor_picture_put(struct layer *layer, const struct cursor_shape *shape)
{
	int32_t given = cursor_size_given(), size = given ? given : USUAL_CURSOR_SIZE;
	const struct cursor_picture *picture = find(shape, size);
	if (!picture->buffer || picture->buffer == layer->buffer)
		return;
	double zoom = (double)size / picture->size;
	struct box box = map_box((struct map){ zoom, zoom, -picture->hot_x * zoom, -picture->hot_y * zoom },
		gralloc_bounds(picture->buffer));
	layer_set_buffer(layer, picture->buffer);
	layer_damage(layer, gralloc_bounds(picture->buffer));
	layer->content = (struct layer_content){
		.width = box_size(box).x2, .height = box_size(box).y2, .snaps = true
	};
	layer->placement.x = box.x1;
	layer->placement.y = box.y1;
	picture_changed();
}

void cursor_pictures_forget(void)
{
	for (; cache.count > 0; cache.count--)
		gralloc_unref(cache.pictures[cache.count - 1].buffer);
	if (cache.themes)
		cache.themes->device.close(&cache.themes->device);
	cache.themes = NULL;
	cache.has_sought_module = false;
}
