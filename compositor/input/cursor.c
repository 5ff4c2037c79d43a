#include "compositor/input/cursor.h"
#include "compositor/config/config.h"
#include "hal/loop.h"
#include "protocol/changes.h"

/* Apps draw no arrow smaller, so one that is must be meant to be. */
enum { SMALLEST_ARROW = 16 };

static struct {
	struct layer holder, arrow, carrier;
	struct layer_watch image;
	const struct cursor_shape *shape; /* that `arrow` shows */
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
	cursor_pictures_forget();
}

/* Toolkits that ignore the size have their own picture enlarged. */
void cursor_fit(void)
{
	struct layer *image = cursor.image.layer, *holder = &cursor.holder;
	if (!holder->parent)
		return;
	if (image == &cursor.arrow)
		cursor_picture_put(image, cursor.shape);
	int32_t size = cursor_size_given(), side = size;
	if (image && image != &cursor.arrow)
		side = MAX(MAX(image->content.width, image->content.height), SMALLEST_ARROW);
	bool is_enlarged = size > USUAL_CURSOR_SIZE && side < size * 7 / 8;
	holder->content.width = holder->content.height = is_enlarged ? side : 0;
	holder->placement.width = holder->placement.height = is_enlarged ? size : 0;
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
	cursor_pictures_forget();
	cursor_fit();
}

void cursor_show_at(struct screen *screen, struct point point)
{
	if (config_input(NULL)->cursor == NO)
		return;
	if (cursor.holder.parent != &screen->strata[STRATUM_CURSOR]) {
		layer_set_parent(&cursor.holder, &screen->strata[STRATUM_CURSOR]);
		cursor_fit();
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
	cursor_fit();
	if (cursor.holder.parent && is_another)
		layout_changed();
	else if (cursor.holder.parent)
		picture_changed();
}

void cursor_set_shape(const struct cursor_shape *shape)
{
	if (cursor.image.layer == &cursor.arrow && cursor.shape == shape)
		return;
	cursor.shape = shape;
	cursor_set_image(&cursor.arrow);
}

void cursor_set_arrow(void)
{
	cursor_set_shape(NULL);
}
