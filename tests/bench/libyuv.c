/* Does the work of a video row with libyuv's own calls on whole frames, sixty times a second, and prints what
 * that cost. It converts either before or after it scales or turns.
 *
 * usage: libyuv nv12_enlarged|nv12_shrunk|nv12_portrait early|late SECONDS */
#include "tests/bench/meter.h"
#include "tests/bench/scenes.h"

#include <libyuv.h>

enum { WIDTH = 1920, HEIGHT = 1080, AREA = WIDTH * HEIGHT };

static _Alignas(64) uint8_t frames[RING][4 * AREA], pages[2][4 * AREA], converted[4 * AREA], scaled[4 * AREA];

struct size {
	int width, height;
};

static void convert(const uint8_t *in, uint8_t *out, struct size size, bool packs)
{
	(packs ? NV12ToRGB565 : NV12ToARGB)(in, size.width, in + (ptrdiff_t)size.width * size.height,
		size.width, out, size.width * (packs ? 2 : 4), size.width, size.height);
}

static void scale(
	const uint8_t *in, struct size from, uint8_t *out, struct size to, bool is_early, bool packs)
{
	if (!is_early) {
		NV12Scale(in, from.width, in + (ptrdiff_t)from.width * from.height, from.width, from.width,
			from.height, scaled, to.width, scaled + (ptrdiff_t)to.width * to.height, to.width,
			to.width, to.height, kFilterBilinear);
		convert(scaled, out, to, packs);
		return;
	}
	convert(in, converted, from, false);
	ARGBScale(converted, 4 * from.width, from.width, from.height, packs ? scaled : out, 4 * to.width,
		to.width, to.height, kFilterBilinear);
	if (packs)
		ARGBToRGB565(scaled, 4 * to.width, out, 2 * to.width, to.width, to.height);
}

static void turn(const uint8_t *in, uint8_t *out, bool is_early)
{
	uint8_t *u = scaled + AREA, *v = u + AREA / 4;
	if (is_early) {
		convert(in, converted, (struct size){ HEIGHT, WIDTH }, false);
		ARGBRotate(converted, 4 * HEIGHT, out, 4 * WIDTH, HEIGHT, WIDTH, kRotate90);
	} else {
		NV12ToI420Rotate(in, HEIGHT, in + AREA, HEIGHT, scaled, WIDTH, u, WIDTH / 2, v, WIDTH / 2,
			HEIGHT, WIDTH, kRotate90);
		I420ToARGB(scaled, WIDTH, u, WIDTH / 2, v, WIDTH / 2, out, 4 * WIDTH, WIDTH, HEIGHT);
	}
}

int main(int argc, char **argv)
{
	if (argc != 4)
		errx(2, "usage: libyuv ROW early|late SECONDS");
	const struct size full = { WIDTH, HEIGHT };
	bool is_early = strcmp(argv[2], "early") == 0;
	for (int i = 0; i < RING; i++)
		paint_picture((void *)frames[i], WIDTH, HEIGHT, NV12, i);
	struct meter meter = meter_for("0", argv[3]);
	for (int64_t frame = 0, due = time_now(); meter_next(&meter); frame++) {
		uint8_t *in = frames[frame % RING], *out = pages[frame % 2];
		if (strcmp(argv[1], "nv12_enlarged") == 0)
			scale(in, (struct size){ 1280, 720 }, out, full, is_early, false);
		else if (strcmp(argv[1], "nv12_shrunk") == 0)
			scale(in, full, out, (struct size){ 800, 480 }, is_early, true);
		else
			turn(in, out, is_early);
		meter_pace(&due);
	}
	return 0;
}
