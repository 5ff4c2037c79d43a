#include "compositor/input/cursor.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "hal/loop.h"

static const char picture[][13] = {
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

static struct {
	struct layer holder, arrow;
	struct layer_watch image;
	struct lamina_hal_timer timeout;
} cursor;

void cursor_init(void)
{
	layer_init(&cursor.holder, "cursor");
	layer_init(&cursor.arrow, "arrow");
	cursor.holder.placement.ignores_input = true;
	cursor_set_arrow();
}

void cursor_finish(void)
{
	layer_finish(&cursor.arrow);
	layer_finish(&cursor.holder);
}

static void draw_arrow(void)
{
	struct gralloc_buffer *buffer = gralloc_allocate(
		sizeof picture[0] - 1, LENGTH(picture), LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE);
	struct gralloc_planes planes;
	if (!buffer || !gralloc_lock(buffer, GRALLOC_WRITE, gralloc_bounds(buffer), &planes))
		return;
	for (ptrdiff_t y = 0; y < buffer->layout.height; y++) {
		uint32_t *row = (void *)(planes.data[0] + y * planes.stride[0]);
		for (int x = 0; picture[y][x]; x++)
			row[x] = picture[y][x] == '#' ? 0xff000000 : picture[y][x] == '.' ? 0xffffffff : 0;
	}
	gralloc_unlock(buffer);
	layer_set_buffer(&cursor.arrow, buffer);
	cursor.arrow.content =
		(struct layer_content){ .width = buffer->layout.width, .height = buffer->layout.height };
	gralloc_unref(buffer);
}

void cursor_hide(void)
{
	if (cursor.holder.parent)
		screens_request_frame();
	layer_set_parent(&cursor.holder, NULL);
}

static void on_timeout(void *data)
{
	cursor_hide();
}

void cursor_show_at(struct screen *screen, struct point point)
{
	struct input_settings settings = config_input(NULL);
	if (settings.cursor == NO) {
		cursor_hide();
		return;
	}
	if (!cursor.arrow.buffer)
		draw_arrow();
	if (cursor.holder.parent != &screen->strata[STRATUM_CURSOR])
		layer_set_parent(&cursor.holder, &screen->strata[STRATUM_CURSOR]);
	cursor.holder.placement.x = (int32_t)point.x;
	cursor.holder.placement.y = (int32_t)point.y;
	screens_request_frame();
	cursor.timeout.expired = on_timeout;
	timer_set(&cursor.timeout, settings.cursor_timeout ? time_now() + settings.cursor_timeout : 0);
}

void cursor_set_image(struct layer *image)
{
	if (cursor.image.layer && cursor.image.layer != image)
		layer_set_parent(cursor.image.layer, NULL);
	layer_watch_set(&cursor.image, image);
	if (image && !image->parent)
		layer_set_parent(image, &cursor.holder);
	if (cursor.holder.parent)
		screens_request_frame();
}

void cursor_set_arrow(void)
{
	if (cursor.image.layer != &cursor.arrow)
		cursor_set_image(&cursor.arrow);
}
