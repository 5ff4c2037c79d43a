#include "compositor/shell/notice.h"
#include "compositor/config/config.h"
#include "compositor/shell/order.h"
#include "compositor/shell/rendering.h"
#include "compositor/shell/wall.h"
#include "hal/base/log.h"

#include <stdlib.h>

struct notice {
	struct view view;
	struct layer layer;
	struct rendering rendering;
	struct box size; /* in pixels, of the picture that has been asked for */
	int64_t position;
};

static void on_rendered(void *data, struct gralloc_buffer *picture)
{
	struct notice *notice = data;
	layer_set_buffer(&notice->layer, picture);
	layer_damage(&notice->layer, gralloc_bounds(picture));
	layout_changed();
}

static struct notice *create(struct app *app)
{
	struct slot *slot = slot_for_app(app);
	struct notice *notice = slot ? calloc(1, sizeof *notice) : NULL;
	if (!notice) {
		log_error("out of memory for the out-of-order picture of %s", app->name);
		return NULL;
	}
	layer_init(&notice->layer, "out of order");
	notice->layer.input = &layer_input_everywhere;
	notice->rendering = (struct rendering){ on_rendered, notice };
	struct view *view = &notice->view;
	view_init(view, slot, &notice->layer, NULL);
	view->is_notice = view->has_crashed = view->is_shown = view->is_back = true;
	view->wish.keys = VIEW_TAKES_KEYS;
	notice->position = order_position_of_app(slot->owner);
	return notice;
}

static void destroy(struct notice *notice)
{
	rendering_cancel(&notice->rendering);
	wall_finish(&notice->view);
	view_finish(&notice->view);
	layer_finish(&notice->layer);
	free(notice);
}

void notices_follow_app(struct app *app)
{
	bool is_wanted = app->is_out_of_order && app->settings.out_of_order && !app->is_removed &&
		(app->settings.on_demand != YES || app_is_up(app));
	if (is_wanted && !app->notice) {
		app->notice = create(app);
	} else if (!is_wanted && app->notice) {
		destroy(app->notice);
		app->notice = NULL;
	} else if (is_wanted && (app->state == APP_RUNNING || app->state == APP_OVER)) {
		/* The file may be another by now. */
		app->notice->size = (struct box){ 0 };
	}
}

void notice_place(struct view *view)
{
	struct notice *notice = container_of(view, struct notice, view);
	struct slot *slot = view->slot;
	/* The slots of an app that has ended for good lose their positions. */
	slot->position = notice->position = slot->position ? slot->position : notice->position;
	view->home = slot->home;
	struct box place = slot->place = rule_place(slot->rule, view->home, view->home->usable);
	struct layer_content *content = &notice->layer.content;
	content->width = box_width(place);
	content->height = box_height(place);
	content->color = 0xff000000 | config_display(view->home->name)->background;
	view->wish.change.placement = (struct layer_placement){ .x = place.x1, .y = place.y1, .alpha = 1 };
	view->wish.limit = rule_has_place(slot->rule) ? place : (struct box){ 0 };
	view_place(view);
	struct box size = box_size(map_box(view->home->to_display, place));
	if (!box_equal(size, notice->size))
		rendering_start(
			&notice->rendering, slot->owner->app->settings.out_of_order, size, content->color);
	notice->size = size;
}
