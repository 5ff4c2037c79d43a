/* The scenes that need liblamina, and the floor that no compositor can get beneath.
 *
 * usage: liblamina alpha|clientsN|memcpy COMPOSITOR_PID SECONDS */
#include "tests/bench/meter.h"

#include <lamina/lamina.h>

enum { MAX_CLIENTS = 200, TILE = 96, WIDTH = 1920, HEIGHT = 1080 };

static bool frame_is_due;

static void on_event(const struct lamina_event *event, void *data)
{
	frame_is_due |= event->type == LAMINA_EVENT_FRAME;
}

static struct lamina *connect_or_die(void)
{
	struct lamina *display = lamina_connect(NULL);
	if (!display)
		errx(1, "%s", lamina_error());
	lamina_set_handler(display, on_event, NULL);
	return display;
}

static void draw(struct lamina_layer *layer, int value)
{
	struct lamina_buffer *buffer = lamina_layer_dequeue(layer);
	if (!buffer)
		errx(1, "%s", lamina_error());
	memset(buffer->pixels, value, (size_t)buffer->stride * (size_t)buffer->height);
	lamina_layer_queue(layer, buffer, NULL);
}

static void wait_for_frame(struct lamina *display)
{
	for (frame_is_due = false; !frame_is_due;)
		if (lamina_dispatch(display, -1) < 0)
			errx(1, "%s", lamina_error());
}

/* One still picture fades over another, by the layer's alpha. */
static void fade(struct meter *meter)
{
	struct lamina *display = connect_or_die();
	struct lamina_layer *top = NULL;
	for (int i = 0; i < 2; i++) {
		top = lamina_layer_create(display, "picture", WIDTH, HEIGHT, LAMINA_FORMAT_XRGB8888);
		draw(top, 50 + 100 * i);
		wait_for_frame(display);
	}
	for (int frame = 0; meter_next(meter); frame++) {
		struct lamina_transaction *change = lamina_transaction_begin(display);
		lamina_transaction_set_alpha(change, top, (float)(1 + frame % 62) / 64);
		lamina_transaction_request_frame(change, top);
		lamina_transaction_apply(change);
		wait_for_frame(display);
	}
}

/* Each client redraws a tile of its own in every frame. */
static void crowd(struct meter *meter, int count)
{
	struct lamina *displays[MAX_CLIENTS];
	struct lamina_layer *tiles[MAX_CLIENTS];
	for (int i = 0; i < count; i++) {
		displays[i] = connect_or_die();
		tiles[i] = lamina_layer_create(displays[i], "tile", TILE, TILE, LAMINA_FORMAT_XRGB8888);
		struct lamina_transaction *change = lamina_transaction_begin(displays[i]);
		lamina_transaction_set_position(
			change, tiles[i], i % (WIDTH / TILE) * TILE, i / (WIDTH / TILE) * TILE);
		lamina_transaction_apply(change);
	}
	for (int frame = 0; meter_next(meter); frame++) {
		for (int i = 0; i < count; i++)
			draw(tiles[i], frame);
		for (int i = 0; i < count; i++)
			wait_for_frame(displays[i]);
	}
}

/* Copies a new frame from a ring of three into one of two, sixty times a second. */
static void copy_frames(struct meter *meter)
{
	static uint32_t frames[5][WIDTH * HEIGHT];
	void *(*volatile copy)(void *, const void *, size_t) = memcpy;
	memset(frames, 1, sizeof frames);
	for (int64_t frame = 0, due = time_now(); meter_next(meter); frame++) {
		copy(frames[3 + frame % 2], frames[frame % 3], sizeof frames[0]);
		meter_pace(&due);
	}
}

int main(int argc, char **argv)
{
	if (argc != 4)
		errx(2, "usage: liblamina alpha|clientsN|memcpy COMPOSITOR_PID SECONDS");
	bool is_floor = strcmp(argv[1], "memcpy") == 0;
	struct meter meter = meter_for(is_floor ? "0" : argv[2], argv[3]);
	if (is_floor)
		copy_frames(&meter);
	else if (strncmp(argv[1], "clients", 7) == 0)
		crowd(&meter, (int)CLAMP(strtol(argv[1] + 7, NULL, 10), 1, MAX_CLIENTS));
	else
		fade(&meter);
	meter_print_status(&meter, "RssAnon", "private_kib");
	return 0;
}
