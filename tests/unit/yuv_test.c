/* Conversion, against the definitions of BT.601 and BT.709. */
#include "layers/yuv.h"
#include "tests/unit/kernel_sets.h"

static double exact(enum lamina_hal_encoding encoding, int channel, int y, int u, int v)
{
	bool is_709 = encoding >= LAMINA_HAL_BT709, is_full = encoding % 2;
	double red_share = is_709 ? 0.2126 : 0.299, blue_share = is_709 ? 0.0722 : 0.114;
	double luma = is_full ? y / 255.0 : (y - 16) / 219.0, range = is_full ? 255 : 224;
	double blue = luma + (u - 128) / range * 2 * (1 - blue_share),
	       red = luma + (v - 128) / range * 2 * (1 - red_share);
	double green = (luma - red_share * red - blue_share * blue) / (1 - red_share - blue_share);
	double value = channel == 0 ? blue : channel == 1 ? green : red;
	return 255 * CLAMP(value, 0, 1);
}

/* Every luma, with chroma from end to end in steps of 15, and grey. */
static void colours_are_within_one_of_exact(void **state)
{
	const struct kernels *kernels = kernels_or_skip(*state);
	uint8_t lumas[256], us[128], vs[128], pixels[256][4], portable[256][4];
	for (int y = 0; y < 256; y++)
		lumas[y] = (uint8_t)y;
	for (int i = 0; i < 4 * 19 * 19; i++) {
		int u = i / 4 % 19 < 18 ? i / 4 % 19 * 15 : 128, v = i / 4 / 19 < 18 ? i / 4 / 19 * 15 : 128;
		struct yuv_picture picture = { PLANAR,
			{ { lumas }, { memset(us, u, sizeof us) }, { memset(vs, v, sizeof vs) } },
			.encoding = (enum lamina_hal_encoding)(i % 4) };
		yuv_convert(kernels, &picture, box_at(0, 0, 256, 1), (struct rows){ *pixels }, false);
		yuv_convert(
			&portable_kernels, &picture, box_at(0, 0, 256, 1), (struct rows){ *portable }, false);
		assert_memory_equal(pixels, portable, sizeof pixels);
		for (int y = 0; y < 256; y++) {
			for (int channel = 0; channel < 3; channel++) {
				double error = pixels[y][channel] - exact(picture.encoding, channel, y, u, v);
				if (error < -0.6 || error > 0.6)
					fail_msg("encoding %d: %d,%d,%d is off by %.2f", i % 4, y, u, v,
						error);
			}
		}
	}
}

int main(void)
{
	return run_for_each_set(colours_are_within_one_of_exact);
}
