#include "compositor/input/cursor.h"
#include "compositor/config/config.h"
#include "hal/loop.h"
#include "protocol/changes.h"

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
	struct layer holder, arrow, carrier;
	struct layer_watch image;
	struct lamina_hal_timer timeout;
	int64_t patience;
} cursor;

void cursor_init(void)
{
	layer_init(&cursor.holder, "cursor");
	layer_init(&cursor.arrow, "arrow");
	layer_init(&cursor.carrier, "");
	layer_set_z(&cursor.carrier, -1);
	cursor.holder.is_pointer = true;
	cursor.holder.placement.ignores_input = cursor.carrier.placement.ignores_input = true;
	cursor_set_arrow();
}

void cursor_finish(void)
{
	layer_finish(&cursor.arrow);
	layer_finish(&cursor.holder);
	layer_finish(&cursor.carrier);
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
		layout_changed();
	layer_set_parent(&cursor.holder, NULL);
}

static void on_timeout(void *data)
{
	cursor_hide();
}

void cursor_configure(void)
{
	const struct input_settings *settings = config_input(NULL);
	if (settings->cursor == NO || settings->cursor_timeout != cursor.patience)
		cursor_hide();
	cursor.patience = settings->cursor_timeout;
}

void cursor_show_at(struct screen *screen, struct point point)
{
	if (config_input(NULL)->cursor == NO)
		return;
	if (!cursor.arrow.buffer)
		draw_arrow();
	if (cursor.holder.parent != &screen->strata[STRATUM_CURSOR]) {
		layer_set_parent(&cursor.holder, &screen->strata[STRATUM_CURSOR]);
		layout_changed();
	}
	cursor.holder.placement.x = (int32_t)point.x;
	cursor.holder.placement.y = (int32_t)point.y;
	picture_changed();
	cursor.timeout.expired = on_timeout;
	timer_set(&cursor.timeout, cursor.patience ? time_now() + cursor.patience : 0);
}

void cursor_carry(struct layer *icon, struct screen *screen, struct point point)
{
	if (!icon)
		return;
	if (icon->parent != &cursor.carrier || cursor.carrier.parent != &screen->strata[STRATUM_CURSOR])
		layout_changed();
	layer_move(icon, &cursor.carrier);
	layer_move(&cursor.carrier, &screen->strata[STRATUM_CURSOR]);
	cursor.carrier.placement.x = (int32_t)point.x;
	cursor.carrier.placement.y = (int32_t)point.y;
	picture_changed();
}

void cursor_set_image(struct layer *image)
{
	bool is_another = cursor.image.layer != image || (image && !image->parent);
	if (cursor.image.layer && is_another)
		layer_set_parent(cursor.image.layer, NULL);
	layer_watch_set(&cursor.image, image);
	if (image && !image->parent)
		layer_set_parent(image, &cursor.holder);
	if (cursor.holder.parent && is_another)
		layout_changed();
	else if (cursor.holder.parent)
		picture_changed();
}

void cursor_set_arrow(void)
{
	if (cursor.image.layer != &cursor.arrow)
		cursor_set_image(&cursor.arrow);
}
