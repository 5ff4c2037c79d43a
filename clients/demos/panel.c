/* An instrument panel: two glass dials. Touch it, or press Up and Down, to set the speed. It shows
 * drawing that is paced by frame events, and stops when nothing moves. */
#include "canvas.h"

#include <linux/input-event-codes.h>
#include <math.h>
#include <stdio.h>

/* The drawing's own units. The layer is as wide as the display. */
enum { WIDTH = 1280, HEIGHT = 400, RADIUS = 168, TOP_SPEED = 200 };

struct panel {
	struct lamina_layer *layer;
	int width;
	double speed, wanted;
	bool moving;
};

static void draw_dial(cairo_t *cr, double x, double value, int top, uint32_t color, const char *unit)
{
	const double start = 0.75 * M_PI, sweep = 1.5 * M_PI, end = start + sweep * value / top;
	char text[16];
	cairo_save(cr);
	cairo_translate(cr, x, HEIGHT / 2.0);
	cairo_arc(cr, 0, 0, RADIUS, 0, 2 * M_PI);
	canvas_color(cr, 0x0a0c24, 0.66);
	cairo_fill_preserve(cr);
	canvas_color(cr, 0xffffff, 0.3);
	cairo_set_line_width(cr, 1.5);
	cairo_stroke(cr);
	cairo_set_line_width(cr, 9);
	canvas_color(cr, 0xffffff, 0.12);
	cairo_arc(cr, 0, 0, RADIUS - 18, start, start + sweep);
	cairo_stroke(cr);
	for (int glow = 3; glow >= 0; glow--) {
		cairo_set_line_width(cr, 9 + 6 * glow);
		canvas_color(cr, color, glow ? 0.1 : 1);
		cairo_arc(cr, 0, 0, RADIUS - 18, start, end);
		cairo_stroke(cr);
	}
	for (int tick = 0; tick <= 50; tick++) {
		double across = cos(start + sweep * tick / 50), down = sin(start + sweep * tick / 50);
		double inner = RADIUS - (tick % 5 ? 41 : 48);
		canvas_color(cr, 0xffffff, tick % 5 ? 0.4 : 0.9);
		cairo_set_line_width(cr, tick % 5 ? 1.2 : 2.2);
		cairo_move_to(cr, across * inner, down * inner);
		cairo_line_to(cr, across * (RADIUS - 35), down * (RADIUS - 35));
		cairo_stroke(cr);
		snprintf(text, sizeof text, "%d", top * tick / 50);
		if (tick % 10 == 0)
			canvas_text(
				cr, across * (RADIUS - 68), down * (RADIUS - 66) + 5, 0.5, 15, false, text);
	}
	canvas_color(cr, 0xffffff, 1);
	cairo_arc(cr, cos(end) * (RADIUS - 18), sin(end) * (RADIUS - 18), 9, 0, 2 * M_PI);
	cairo_fill(cr);
	snprintf(text, sizeof text, "%.0f", value);
	canvas_text(cr, 0, 22, 0.5, 66, true, text);
	canvas_color(cr, color, 1);
	canvas_text(cr, 0, 56, 0.5, 19, false, unit);
	cairo_restore(cr);
}

static void step(struct panel *panel)
{
	double gap = panel->wanted - panel->speed;
	panel->moving = gap != 0;
	if (!panel->moving)
		return;
	panel->speed = fabs(gap) < 0.5 ? panel->wanted : panel->speed + gap / 6;
	struct lamina_buffer *buffer = lamina_layer_dequeue(panel->layer);
	cairo_t *cr = canvas_begin(buffer, NULL);
	cairo_scale(cr, (double)panel->width / WIDTH, (double)panel->width / WIDTH);
	draw_dial(cr, 220, panel->speed, TOP_SPEED, 0x4de3ff, "km/h");
	draw_dial(cr, WIDTH - 220, panel->speed * panel->speed / 400 + panel->speed / 4, 150, 0xffb454, "kW");
	cairo_destroy(cr);
	lamina_layer_queue(panel->layer, buffer, NULL);
}

static void on_event(const struct lamina_event *event, void *data)
{
	struct panel *panel = data;
	if (event->type == LAMINA_EVENT_TOUCH_DOWN || event->type == LAMINA_EVENT_TOUCH_MOVE)
		panel->wanted = TOP_SPEED * event->x / panel->width;
	if (event->type == LAMINA_EVENT_KEY_DOWN || event->type == LAMINA_EVENT_KEY_REPEAT)
		panel->wanted += event->code == KEY_UP ? 5 : event->code == KEY_DOWN ? -5 : 0;
	panel->wanted = fmin(fmax(panel->wanted, 0), TOP_SPEED);
	if (event->type == LAMINA_EVENT_FRAME || !panel->moving)
		step(panel);
}

int main(void)
{
	struct lamina *display = lamina_connect(NULL);
	require(display);
	const struct lamina_display_info *info = lamina_get_display(display, 0);
	require(info);
	struct panel panel = { .width = info->width, .wanted = 124 };
	int height = HEIGHT * panel.width / WIDTH, top = info->height * 7 / 8 - height;
	lamina_set_handler(display, on_event, &panel);
	panel.layer = lamina_layer_create(display, "panel", panel.width, height, LAMINA_FORMAT_ARGB8888);
	struct lamina_transaction *change = lamina_transaction_begin(display);
	lamina_transaction_set_position(change, panel.layer, 0, top);
	lamina_transaction_set_z(change, panel.layer, 2);
	require(lamina_transaction_apply(change) == 0);
	step(&panel);
	while (lamina_dispatch(display, -1) >= 0)
		continue;
	lamina_disconnect(display);
	return 0;
}
