/* Two layers that move as one: a transaction for each frame, and no pixel drawn twice. */
#include <lamina/lamina.h>
#include <stdio.h>
#include <string.h>

struct scene {
	struct lamina *display;
	struct lamina_layer *card, *badge;
	int x;
};

static void on_event(const struct lamina_event *event, void *data)
{
	struct scene *scene = data;
	if (event->type != LAMINA_EVENT_FRAME || scene->x == 100)
		return;
	scene->x += 5;
	struct lamina_transaction *change = lamina_transaction_begin(scene->display);
	lamina_transaction_set_position(change, scene->card, scene->x, 0);
	lamina_transaction_request_frame(change, scene->badge);
	lamina_transaction_apply(change);
}

int main(void)
{
	struct scene scene = { lamina_connect(NULL), NULL, NULL, 0 };
	if (!scene.display) {
		fprintf(stderr, "%s\n", lamina_error());
		return 1;
	}
	lamina_set_handler(scene.display, on_event, &scene);
	scene.card = lamina_layer_create_color(scene.display, "card");
	scene.badge = lamina_layer_create(scene.display, "badge", 20, 20, LAMINA_FORMAT_XRGB8888);
	struct lamina_buffer *buffer = lamina_layer_dequeue(scene.badge);
	if (buffer)
		memset(buffer->pixels, 0xff, (size_t)buffer->stride * (size_t)buffer->height);

	struct lamina_transaction *change = lamina_transaction_begin(scene.display);
	lamina_transaction_set_size(change, scene.card, 80, 60);
	lamina_transaction_set_color(change, scene.card, 0xff2060c0);
	lamina_transaction_set_parent(change, scene.badge, scene.card);
	lamina_transaction_set_position(change, scene.badge, 10, 10);
	lamina_transaction_queue(change, scene.badge, buffer, NULL);
	if (lamina_transaction_apply(change) < 0)
		fprintf(stderr, "%s\n", lamina_error());

	while (lamina_dispatch(scene.display, -1) >= 0)
		continue;
	lamina_disconnect(scene.display);
	return 0;
}
