/* Finger painting on a clear sheet, with a colour for each stroke; any key wipes it. It shows touch, and
 * how to redraw only what a buffer has missed. */
#include "canvas.h"

#include <math.h>

enum { BRUSH = 14, FINGERS = 16, MOUSE = FINGERS };

struct painting {
	struct lamina_layer *layer;
	cairo_t *sheet;         /* the whole picture, which the buffers follow */
	cairo_region_t *change; /* since the last frame */
	bool may_draw;
	unsigned strokes;
	struct pen {
		double x, y;
		uint32_t color; /* 0 while it is lifted */
	} pens[FINGERS + 1];
};

static void move_pen(struct painting *painting, struct pen *pen, double x, double y)
{
	cairo_t *cr = painting->sheet;
	canvas_color(cr, pen->color, 1);
	cairo_move_to(cr, pen->x, pen->y);
	cairo_line_to(cr, x, y);
	cairo_stroke(cr);
	cairo_rectangle_int_t touched = { (int)fmin(x, pen->x) - BRUSH, (int)fmin(y, pen->y) - BRUSH,
		(int)fabs(x - pen->x) + 2 * BRUSH, (int)fabs(y - pen->y) + 2 * BRUSH };
	cairo_region_union_rectangle(painting->change, &touched);
	*pen = (struct pen){ x, y, pen->color };
}

static void wipe(struct painting *painting)
{
	cairo_t *cr = painting->sheet;
	int width = cairo_image_surface_get_width(cairo_get_target(cr));
	int height = cairo_image_surface_get_height(cairo_get_target(cr));
	cairo_set_operator(cr, CAIRO_OPERATOR_CLEAR);
	cairo_paint(cr);
	cairo_set_operator(cr, CAIRO_OPERATOR_OVER);
	canvas_color(cr, 0xffffff, 0.6);
	canvas_text(cr, width / 2.0, height - 20, 0.5, 16, false, "Paint with your fingers. Any key wipes.");
	cairo_region_union_rectangle(painting->change, &(cairo_rectangle_int_t){ 0, 0, width, height });
}

static void on_event(const struct lamina_event *event, void *data)
{
	static const uint32_t colors[] = { 0xff5d8f, 0xffb454, 0x4de3ff, 0x8cf08c, 0xb48cff };
	struct painting *painting = data;
	enum lamina_event_type type = event->type;
	bool is_touch = type >= LAMINA_EVENT_TOUCH_DOWN && type <= LAMINA_EVENT_TOUCH_CANCEL;
	struct pen *pen = &painting->pens[is_touch ? event->code % FINGERS : MOUSE];
	if (type == LAMINA_EVENT_TOUCH_DOWN || type == LAMINA_EVENT_BUTTON_DOWN)
		*pen = (struct pen){ event->x, event->y, colors[painting->strokes++ % 5] };
	if (type == LAMINA_EVENT_TOUCH_UP || type == LAMINA_EVENT_TOUCH_CANCEL ||
		type == LAMINA_EVENT_BUTTON_UP)
		pen->color = 0;
	if (pen->color && (is_touch || type == LAMINA_EVENT_BUTTON_DOWN || type == LAMINA_EVENT_POINTER_MOVE))
		move_pen(painting, pen, event->x, event->y);
	if (type == LAMINA_EVENT_KEY_DOWN)
		wipe(painting);
	painting->may_draw |= type == LAMINA_EVENT_FRAME;
}

static void copy(struct painting *painting, struct lamina_buffer *buffer, const struct lamina_rect *area)
{
	cairo_t *cr = canvas_begin(buffer, area);
	cairo_set_source_surface(cr, cairo_get_target(painting->sheet), 0, 0);
	cairo_paint(cr);
	cairo_destroy(cr);
}

static void show(struct painting *painting)
{
	cairo_rectangle_int_t box;
	cairo_region_get_extents(painting->change, &box);
	cairo_region_subtract_rectangle(painting->change, &box);
	struct lamina_rect damage = { box.x, box.y, box.width, box.height };
	struct lamina_buffer *buffer = lamina_layer_dequeue(painting->layer);
	require(buffer);
	copy(painting, buffer, &buffer->stale);
	copy(painting, buffer, &damage);
	lamina_layer_queue(painting->layer, buffer, &damage);
	painting->may_draw = false;
}

int main(void)
{
	struct lamina *display = lamina_connect(NULL);
	require(display);
	const struct lamina_display_info *info = lamina_get_display(display, 0);
	require(info);
	cairo_surface_t *sheet = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, info->width, info->height);
	struct painting painting = { lamina_layer_create(display, "paint", info->width, info->height,
					     LAMINA_FORMAT_ARGB8888),
		cairo_create(sheet), cairo_region_create(), .may_draw = true };
	struct lamina_transaction *change = lamina_transaction_begin(display);
	lamina_transaction_set_z(change, painting.layer, 5);
	require(lamina_transaction_apply(change) == 0);
	lamina_set_handler(display, on_event, &painting);
	cairo_set_line_width(painting.sheet, BRUSH);
	cairo_set_line_cap(painting.sheet, CAIRO_LINE_CAP_ROUND);
	wipe(&painting);
	do {
		if (painting.may_draw && !cairo_region_is_empty(painting.change))
			show(&painting);
	} while (lamina_dispatch(display, -1) >= 0);
	cairo_region_destroy(painting.change);
	cairo_destroy(painting.sheet);
	cairo_surface_destroy(sheet);
	lamina_disconnect(display);
	return 0;
}
