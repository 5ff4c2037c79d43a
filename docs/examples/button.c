/* A button that turns green when it is touched, in a poll loop, and that outlives its server. */
#include <lamina/lamina.h>
#include <poll.h>
#include <stdio.h>

static void draw(struct lamina_layer *layer, uint32_t color)
{
	struct lamina_buffer *buffer = lamina_layer_dequeue(layer);
	for (int y = 0; buffer && y < buffer->height; y++) {
		uint32_t *row = (uint32_t *)((char *)buffer->pixels + (ptrdiff_t)y * buffer->stride);
		for (int x = 0; x < buffer->width; x++)
			row[x] = color;
	}
	lamina_layer_queue(layer, buffer, NULL);
}

static void on_event(const struct lamina_event *event, void *color)
{
	if (event->type == LAMINA_EVENT_TOUCH_DOWN || event->type == LAMINA_EVENT_BUTTON_DOWN)
		draw(event->layer, *(uint32_t *)color = 0x00ff00);
	if (event->type == LAMINA_EVENT_KEY_DOWN)
		fputs(event->text, stderr);
}

int main(void)
{
	for (uint32_t color = 0xff0000;; poll(NULL, 0, 200)) {
		struct lamina *display = lamina_connect(NULL);
		if (!display)
			continue;
		lamina_set_handler(display, on_event, &color);
		draw(lamina_layer_create(display, "button", 120, 60, LAMINA_FORMAT_XRGB8888), color);

		struct pollfd fds[] = { { lamina_get_fd(display), POLLIN, 0 } /* and your own */ };
		while (lamina_dispatch(display, 0) >= 0)
			poll(fds, 1, -1);
		fprintf(stderr, "%s\n", lamina_error());
		lamina_disconnect(display);
	}
}
