/* Video under an overlay. A stand-in for a camera fills a ring of NV12 frames in its own memory, which are
 * posted by offset; the overlay slides in within the same transactions.
 *
 * usage: video [FRAMES]    pauses after that many */
#include "canvas.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WIDTH = 960, HEIGHT = 540, HORIZON = 310, FRAME_SIZE = WIDTH * HEIGHT * 3 / 2, RING = 3 };
enum { CARD_WIDTH = 380, CARD_HEIGHT = 92, SLIDE_FRAMES = 20 };

static void fade(cairo_t *cr, double top, double bottom, uint32_t from, uint32_t middle, uint32_t to)
{
	cairo_pattern_t *pattern = cairo_pattern_create_linear(0, top, 0, bottom);
	uint32_t colors[] = { from, middle, to };
	for (int i = 0; i < 3; i++)
		cairo_pattern_add_color_stop_rgb(pattern, i / 2.0, (colors[i] >> 16) / 255.0,
			(colors[i] >> 8 & 0xff) / 255.0, (colors[i] & 0xff) / 255.0);
	cairo_set_source(cr, pattern);
	cairo_pattern_destroy(pattern);
	cairo_fill(cr);
}

/* A strip of the ground, from `left` to `right` as seen at the bottom. Depth 0 is the horizon. */
static void strip(cairo_t *cr, double left, double right, double far, double near)
{
	cairo_move_to(cr, WIDTH / 2.0 + left * far, HORIZON + (HEIGHT - HORIZON) * far);
	cairo_rel_line_to(cr, (right - left) * far, 0);
	cairo_line_to(cr, WIDTH / 2.0 + right * near, HORIZON + (HEIGHT - HORIZON) * near);
	cairo_rel_line_to(cr, (left - right) * near, 0);
}

static void draw_scene(cairo_t *cr, long frame)
{
	static const uint32_t ridges[] = { 0xb04a7c, 0x6e2f70, 0x3a1d56 };
	cairo_rectangle(cr, 0, 0, WIDTH, HORIZON);
	fade(cr, 0, HORIZON, 0x141448, 0x8a3380, 0xffa060);
	cairo_arc(cr, WIDTH / 2.0, HORIZON - 58, 92, 0, 2 * M_PI);
	fade(cr, HORIZON - 150, HORIZON, 0xfff3b0, 0xffc266, 0xff7a66);
	for (int ridge = 0; ridge < 3; ridge++) {
		cairo_move_to(cr, 0, HORIZON);
		for (int x = 0; x <= WIDTH; x += 8) {
			double rise = 0.12 + pow(fabs(x - WIDTH / 2.0) / (WIDTH / 2.0), 0.9);
			double rough = 16 * sin(x / 47.0 + 2 * ridge) + 6 * sin(x / 17.0 + 5 * ridge);
			cairo_line_to(cr, x, HORIZON - rise * (130 - 42 * ridge + rough));
		}
		cairo_line_to(cr, WIDTH, HORIZON);
		canvas_color(cr, ridges[ridge], 1);
		cairo_fill(cr);
	}
	cairo_rectangle(cr, 0, HORIZON, WIDTH, HEIGHT - HORIZON);
	fade(cr, HORIZON, HEIGHT, 0x2c1748, 0x1b1238, 0x100c26);
	strip(cr, -330, 330, 0, 1);
	fade(cr, HORIZON, HEIGHT, 0xe0786c, 0x542a5c, 0x221a40);
	strip(cr, -330, -320, 0, 1);
	strip(cr, 320, 330, 0, 1);
	for (int dash = 1; dash < 24; dash++) {
		double distance = dash + 0.2 - (double)(frame % 16) / 16;
		strip(cr, -6, 6, 1 / (distance + 0.45), 1 / distance);
	}
	canvas_color(cr, 0xffdcb4, 0.9);
	cairo_fill(cr);
}

/* What a camera would do: BT.601 at full range. */
static void capture(cairo_t *scene, long frame, uint8_t *luma)
{
	draw_scene(scene, frame);
	cairo_surface_flush(cairo_get_target(scene));
	const uint32_t *pixel = (const void *)cairo_image_surface_get_data(cairo_get_target(scene));
	uint8_t *chroma = luma + (ptrdiff_t)WIDTH * HEIGHT;
	for (int y = 0; y < HEIGHT; y++) {
		for (int x = 0; x < WIDTH; x++, pixel++) {
			int r = (uint8_t)(*pixel >> 16), g = (uint8_t)(*pixel >> 8), b = (uint8_t)*pixel;
			*luma++ = (uint8_t)((77 * r + 150 * g + 29 * b) >> 8);
			if (x % 2 == 0 && y % 2 == 0) {
				*chroma++ = (uint8_t)((32768 - 43 * r - 85 * g + 128 * b) >> 8);
				*chroma++ = (uint8_t)((32768 + 128 * r - 107 * g - 21 * b) >> 8);
			}
		}
	}
}

static void draw_overlay(struct lamina_buffer *buffer)
{
	cairo_t *cr = canvas_begin(buffer, NULL);
	canvas_card(cr, 1, 1, CARD_WIDTH - 2, CARD_HEIGHT - 2, 22);
	canvas_color(cr, 0x0a0c24, 0.55);
	cairo_fill_preserve(cr);
	canvas_color(cr, 0xffffff, 0.3);
	cairo_set_line_width(cr, 1.5);
	cairo_stroke(cr);
	canvas_color(cr, 0x4de3ff, 1);
	cairo_set_line_width(cr, 7);
	cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
	cairo_move_to(cr, 34, 70);
	cairo_arc(cr, 48, 52, 14, M_PI, 3 * M_PI_2);
	cairo_line_to(cr, 72, 38);
	cairo_move_to(cr, 60, 25);
	cairo_rel_line_to(cr, 13, 13);
	cairo_rel_line_to(cr, -13, 13);
	cairo_stroke(cr);
	canvas_color(cr, 0xffffff, 1);
	canvas_text(cr, 100, 42, 0, 27, true, "2.4 km");
	canvas_text(cr, 100, 70, 0, 18, false, "Turn right onto Coast Road");
	cairo_destroy(cr);
}

int main(int argc, char **argv)
{
	long last = argc > 1 ? strtol(argv[1], NULL, 10) : -1;
	struct lamina *display = lamina_connect(NULL);
	require(display);
	const struct lamina_display_info *info = lamina_get_display(display, 0);
	require(info);
	int width = info->width, height = info->height;

	const size_t size = (size_t)RING * FRAME_SIZE;
	int fd = memfd_create("camera", MFD_CLOEXEC);
	uint8_t *ring =
		ftruncate(fd, (off_t)size) ? MAP_FAILED : mmap(NULL, size, PROT_WRITE, MAP_SHARED, fd, 0);
	if (ring == MAP_FAILED) {
		perror("video");
		return 1;
	}
	struct lamina_memory *memory = lamina_memory_register(display, fd, size);
	struct lamina_layer *video = lamina_layer_create(display, "video", WIDTH, HEIGHT, LAMINA_FORMAT_NV12);
	struct lamina_layer *card =
		lamina_layer_create(display, "overlay", CARD_WIDTH, CARD_HEIGHT, LAMINA_FORMAT_ARGB8888);
	require(memory && video && card);
	lamina_layer_set_encoding(video, LAMINA_ENCODING_BT601_FULL);
	lamina_layer_set_swap_interval(video, 2);
	struct lamina_buffer *buffer = lamina_layer_dequeue(card);
	draw_overlay(buffer);
	cairo_surface_t *picture = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
	cairo_t *scene = cairo_create(picture);

	for (long frame = 0; frame != last; frame++) {
		size_t offset = (size_t)(frame % RING) * FRAME_SIZE;
		while (lamina_memory_is_busy(memory, offset) > 0)
			lamina_dispatch(display, -1);
		capture(scene, frame, ring + offset);
		struct lamina_transaction *change = lamina_transaction_begin(display);
		lamina_transaction_post(change, video, memory, offset, WIDTH);
		if (frame == 0) {
			lamina_transaction_set_size(change, video, width, height);
			lamina_transaction_set_z(change, card, 1);
			lamina_transaction_queue(change, card, buffer, NULL);
		}
		double away = pow(1 - fmin((double)frame / SLIDE_FRAMES, 1), 3);
		lamina_transaction_set_position(
			change, card, (width - CARD_WIDTH) / 2, (int)(84 - 120 * away));
		lamina_transaction_set_alpha(change, card, (float)(1 - away));
		if (lamina_transaction_apply(change) < 0)
			break;
	}
	while (lamina_dispatch(display, -1) >= 0)
		continue;
	cairo_destroy(scene);
	cairo_surface_destroy(picture);
	lamina_disconnect(display);
	return 0;
}
