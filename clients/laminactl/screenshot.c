#include "clients/laminactl/commands.h"
#include "hal/base/file.h"
#include "hal/base/png_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Android's number for RGBA_8888, as in the header that its screencap writes. */
enum { RAW_RGBA_8888 = 1 };

struct picture {
	struct gralloc_buffer *buffer;
	struct box rect;
};

static uint32_t *row_of(struct picture picture, ptrdiff_t y)
{
	struct gralloc_planes planes = gralloc_planes(picture.buffer);
	return (uint32_t *)(void *)(planes.data[0] + (picture.rect.y1 + y) * planes.stride[0]) +
		picture.rect.x1;
}

static struct gralloc_buffer *capture(bool as_panel)
{
	struct answer answer = admin_await(lamina_control_v1_capture(admin()->control, choices.display,
		as_panel ? LAMINA_CONTROL_V1_VIEW_PANEL : LAMINA_CONTROL_V1_VIEW_UPRIGHT));
	struct gralloc_layout layout = { format_by_code(LAMINA_HAL_XRGB8888), answer.width, answer.height,
		answer.stride, 0 };
	struct gralloc_memory *memory =
		gralloc_memory_import(answer.fd, (size_t)gralloc_layout_size(&layout), GRALLOC_READ);
	struct gralloc_buffer *buffer = memory ? gralloc_import(memory, &layout) : NULL;
	if (!buffer)
		die(1, "cannot map the picture: %s", strerror(errno));
	gralloc_memory_unref(memory);
	close(answer.fd);
	return buffer;
}

static bool write_raw(FILE *stream, const void *data)
{
	const struct picture *picture = data;
	uint32_t header[] = { (uint32_t)box_width(picture->rect), (uint32_t)box_height(picture->rect),
		RAW_RGBA_8888 };
	fwrite(header, sizeof header, 1, stream);
	for (int y = 0; y < box_height(picture->rect); y++) {
		const uint32_t *row = row_of(*picture, y);
		for (int x = 0; x < box_width(picture->rect); x++)
			fwrite((uint8_t[]){ (uint8_t)(row[x] >> 16), (uint8_t)(row[x] >> 8), (uint8_t)row[x],
				       0xff },
				4, 1, stream);
	}
	return !ferror(stream);
}

static void save(const char *path, struct picture picture, bool raw)
{
	if (!(raw ? file_write_whole(path, write_raw, &picture)
		  : png_file_write(path, picture.buffer, picture.rect)))
		die(1, "cannot write %s: %s", path, strerror(errno));
}

static int difference(uint32_t a, uint32_t b)
{
	int most = 0;
	for (int shift = 0; shift < 24; shift += 8)
		most = MAX(most, abs((int)(a >> shift & 0xff) - (int)(b >> shift & 0xff)));
	return most;
}

/* Turns `golden` into the picture of the difference: red where it is over the tolerance, dim elsewhere. */
static int compare(struct picture actual, struct picture golden, int tolerance, const char *name)
{
	long count = 0;
	int worst = 0;
	struct box where = { 0 };
	for (int y = 0; y < box_height(actual.rect); y++) {
		uint32_t *seen = row_of(actual, y), *wanted = row_of(golden, y);
		for (int x = 0; x < box_width(actual.rect); x++) {
			int off = difference(seen[x], wanted[x]);
			wanted[x] = off > tolerance ? 0xff0000 : (seen[x] >> 10 & 0x3f) * 0x010101;
			worst = MAX(worst, off);
			count += off > tolerance;
			if (off > tolerance)
				where = box_union(where, box_at(x, y, 1, 1));
		}
	}
	if (count)
		fprintf(stderr, "laminactl: %ld pixels differ from %s, by up to %d, within %d,%d,%d,%d\n",
			count, name, worst, where.x1, where.y1, box_width(where), box_height(where));
	return count > 0;
}

static int compare_with_file(struct picture actual, const char *path, int tolerance, const char *diff_path)
{
	char error[256];
	struct picture golden = { .buffer = png_file_read(path, error, sizeof error) };
	if (!golden.buffer)
		die(1, "%s: %s", path, error);
	golden.rect = gralloc_bounds(golden.buffer);
	if (box_equal(golden.rect, gralloc_bounds(actual.buffer)))
		golden.rect = actual.rect;
	else if (golden.rect.x2 != box_width(actual.rect) || golden.rect.y2 != box_height(actual.rect))
		die(1, "the picture is %dx%d, and %s is %dx%d", box_width(actual.rect),
			box_height(actual.rect), path, golden.rect.x2, golden.rect.y2);
	int status = compare(actual, golden, tolerance, path);
	if (diff_path)
		save(diff_path, golden, false);
	gralloc_unref(golden.buffer);
	return status;
}

int command_screenshot(const struct line *line)
{
	const char *golden = line_option(line, "compare"), *diff = line_option(line, "diff");
	int32_t region[4], tolerance = 0;
	bool has_region = line_ints(line, "region", 4, 0, GRALLOC_MAX_SIDE, region);
	if ((line_ints(line, "tolerance", 1, 0, 255, &tolerance) || diff) && !golden)
		die(EXIT_USAGE, "--tolerance and --diff go with --compare");
	if (!golden && line->word_count == 0)
		die(EXIT_USAGE, "screenshot needs a file to write, or --compare");

	struct picture picture = { .buffer = capture(line_option(line, "panel")) };
	struct box bounds = gralloc_bounds(picture.buffer);
	picture.rect = has_region ? box_at(region[0], region[1], region[2], region[3]) : bounds;
	if (box_empty(picture.rect) || !box_contains(bounds, picture.rect))
		die(1, "the region is empty, or reaches outside the picture of %dx%d", bounds.x2, bounds.y2);
	if (line->word_count)
		save(line->words[0], picture, line_option(line, "raw"));
	int status = golden ? compare_with_file(picture, golden, tolerance, diff) : 0;
	gralloc_unref(picture.buffer);
	return status;
}
