/* A translucent clock bar above the other apps. It shows a poll loop of the app's own, and how to follow
 * the size of the display. */
#include "canvas.h"

#include <poll.h>
#include <time.h>

enum { HEIGHT = 52 };

static void draw(struct lamina *display, struct lamina_layer *layer, time_t now)
{
	const struct lamina_display_info *info = lamina_get_display(display, 0);
	require(info);
	int width = info->width;
	lamina_layer_resize(layer, width, HEIGHT);
	struct lamina_buffer *buffer = lamina_layer_dequeue(layer);
	cairo_t *cr = canvas_begin(buffer, NULL);
	canvas_color(cr, 0xffffff, 0.14);
	cairo_paint(cr);
	cairo_rectangle(cr, 0, HEIGHT - 1, width, 1);
	cairo_fill(cr);

	static const uint32_t sheets[] = { 0xff5d8f, 0xffb454, 0x4de3ff };
	for (int i = 0; i < 3; i++) {
		canvas_color(cr, sheets[i], 0.85);
		canvas_card(cr, 22 + 6 * i, 22 - 5 * i, 20, 18, 4);
		cairo_fill(cr);
	}
	char text[64];
	canvas_color(cr, 0xffffff, 1);
	canvas_text(cr, 68, 33, 0, 20, true, "Lamina");
	strftime(text, sizeof text, "%H:%M", localtime(&now));
	canvas_text(cr, width / 2.0, 35, 0.5, 26, true, text);
	strftime(text, sizeof text, "%A, %d %B", localtime(&now));
	if (width >= 640)
		canvas_text(cr, width - 24, 33, 1, 18, false, text);
	cairo_destroy(cr);
	lamina_layer_queue(layer, buffer, NULL);
}

static void on_event(const struct lamina_event *event, void *resized)
{
	*(bool *)resized |= event->type == LAMINA_EVENT_DISPLAY;
}

int main(void)
{
	bool resized = false;
	struct lamina *display = lamina_connect(NULL);
	require(display);
	lamina_set_handler(display, on_event, &resized);
	struct lamina_layer *layer = lamina_layer_create(display, "clock", 1, HEIGHT, LAMINA_FORMAT_ARGB8888);
	struct lamina_transaction *change = lamina_transaction_begin(display);
	lamina_transaction_set_z(change, layer, 10);
	lamina_transaction_set_takes_input(change, layer, false);
	require(lamina_transaction_apply(change) == 0);

	struct pollfd events = { lamina_get_fd(display), POLLIN };
	for (time_t minute = -1; lamina_dispatch(display, 0) >= 0;) {
		time_t now = time(NULL);
		if (now / 60 != minute || resized)
			draw(display, layer, now);
		minute = now / 60;
		resized = false;
		poll(&events, 1, (int)(60 - now % 60) * 1000);
	}
	lamina_disconnect(display);
	return 0;
}
