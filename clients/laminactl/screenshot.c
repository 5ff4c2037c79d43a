#include "clients/laminactl/commands.h"
#include "hal/base/file.h"
#include "hal/base/png_file.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#define RETRY_PAUSE (50 * MILLISECOND)

/* Android's number for RGBA_8888, as in the header that its screencap writes. */
enum { RAW_RGBA_8888 = 1 };

struct comparison {
	const char *path;
	struct gralloc_buffer *golden; /* NULL if there is none yet, or it cannot be read */
	int32_t tolerance, allowed_pixels;
	struct masks masks;
};

/* The region and the masks are in the panel's space with --panel, so there all apps count. */
static struct lamina_reply_v1 *ask(
	bool as_panel, const int32_t region[4], const struct comparison *comparison)
{
	uint32_t view = as_panel ? LAMINA_CONTROL_V1_VIEW_PANEL : LAMINA_CONTROL_V1_VIEW_UPRIGHT;
	if (!comparison->path || !admin_has(LAMINA_CONTROL_V1_CAPTURE_ALIVE_SINCE_VERSION))
		return lamina_control_v1_capture(admin()->control, choices.display, view);
	int32_t numbers[MAX_MASKS][4];
	struct wl_array masks = as_panel ? (struct wl_array){ 0 } : masks_pack(&comparison->masks, numbers);
	return lamina_control_v1_capture_alive(admin()->control, choices.display, view, region[0], region[1],
		as_panel ? 0 : region[2], region[3], &masks);
}

static struct gralloc_buffer *receive(struct lamina_reply_v1 *reply)
{
	struct answer answer = admin_await(reply);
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

static struct picture capture_region(const struct line *line, const struct comparison *comparison)
{
	int32_t region[4] = { 0 };
	bool has_region = line_ints(line, "region", 4, 0, GRALLOC_MAX_SIDE, region);
	struct picture picture = picture_of(receive(ask(line_option(line, "panel"), region, comparison)));
	struct box bounds = picture.rect;
	picture.rect = has_region ? box_at(region[0], region[1], region[2], region[3]) : bounds;
	if (box_empty(picture.rect) || !box_contains(bounds, picture.rect))
		die(1, "the region is empty, or reaches outside the picture of %dx%d", bounds.x2, bounds.y2);
	return picture;
}

static bool write_raw(FILE *stream, const void *data)
{
	const struct picture *picture = data;
	uint32_t header[] = { (uint32_t)box_width(picture->rect), (uint32_t)box_height(picture->rect),
		RAW_RGBA_8888 };
	fwrite(header, sizeof header, 1, stream);
	for (int y = 0; y < box_height(picture->rect); y++) {
		const uint32_t *row = picture_row(*picture, y);
		for (int x = 0; x < box_width(picture->rect); x++)
			fwrite((uint8_t[]){ (uint8_t)(row[x] >> 16), (uint8_t)(row[x] >> 8), (uint8_t)row[x],
				       0xff },
				4, 1, stream);
	}
	return !ferror(stream);
}

static void save(const char *path, struct picture picture, bool raw)
{
	if (!(raw ? file_write_whole(path, write_raw, &picture) : png_file_write(path, picture)))
		die(1, "cannot write %s: %s", path, strerror(errno));
}

/* The part of the golden picture that stands for `actual`; empty if there is none, or it has another size. */
static struct picture counterpart(const struct comparison *comparison, struct picture actual)
{
	if (!comparison->golden)
		return (struct picture){ 0 };
	struct box own = gralloc_bounds(comparison->golden);
	if (box_equal(own, gralloc_bounds(actual.buffer)))
		own = actual.rect;
	else if (own.x2 != box_width(actual.rect) || own.y2 != box_height(actual.rect))
		own = (struct box){ 0 };
	return (struct picture){ comparison->golden, own };
}

static bool matches(const struct comparison *comparison, struct picture actual)
{
	struct picture golden = counterpart(comparison, actual);
	return !box_empty(golden.rect) &&
		pictures_compare(actual, golden, comparison->tolerance, &comparison->masks, false).pixels <=
		comparison->allowed_pixels;
}

/* Spoils the golden picture in memory. */
static int judge(const struct comparison *comparison, struct picture actual, const char *diff_path)
{
	struct picture golden = counterpart(comparison, actual);
	if (box_empty(golden.rect))
		die(1, "the picture is %dx%d, and %s is %dx%d", box_width(actual.rect),
			box_height(actual.rect), comparison->path, golden.buffer->layout.width,
			golden.buffer->layout.height);
	struct difference found =
		pictures_compare(actual, golden, comparison->tolerance, &comparison->masks, true);
	if (found.pixels > comparison->allowed_pixels)
		fprintf(stderr,
			"laminactl: %" PRId64 " pixels differ from %s, by up to %d, within %d,%d,%d,%d\n",
			found.pixels, comparison->path, found.worst, found.where.x1, found.where.y1,
			box_width(found.where), box_height(found.where));
	if (diff_path)
		save(diff_path, golden, false);
	return found.pixels > comparison->allowed_pixels;
}

/* One that still matches is left alone, so that it does not show as changed. One of the whole stays so. */
static void update(const struct comparison *comparison, struct picture actual)
{
	if (matches(comparison, actual))
		return;
	struct picture golden = counterpart(comparison, actual);
	for (int y = 0; y < box_height(golden.rect); y++)
		memcpy(picture_row(golden, y), picture_row(actual, y),
			(size_t)box_width(actual.rect) * sizeof(uint32_t));
	save(comparison->path, box_empty(golden.rect) ? actual : picture_of(golden.buffer), false);
	fprintf(stderr, "laminactl: wrote %s; look at it\n", comparison->path);
}

static struct comparison read_comparison(const struct line *line)
{
	static const char *const dependent[] = { "tolerance", "diff", "mask", "max-pixels", "retry",
		"update" };
	struct comparison comparison = { line_option(line, "compare"), .masks = line_masks(line) };
	line_ints(line, "tolerance", 1, 0, 255, &comparison.tolerance);
	line_ints(line, "max-pixels", 1, 0, INT32_MAX, &comparison.allowed_pixels);
	for (size_t i = 0; i < LENGTH(dependent) && !comparison.path; i++)
		if (line_option(line, dependent[i]))
			die(EXIT_USAGE, "--%s goes with --compare", dependent[i]);
	if (!comparison.path && line->word_count == 0)
		die(EXIT_USAGE, "screenshot needs a file to write, or --compare");
	char error[256];
	if (comparison.path && !(comparison.golden = png_file_read(comparison.path, error, sizeof error)) &&
		!line_option(line, "update"))
		die(1, "%s: %s%s", comparison.path, error,
			access(comparison.path, F_OK) != 0 ? "; --update writes it" : "");
	return comparison;
}

int command_screenshot(const struct line *line)
{
	struct comparison comparison = read_comparison(line);
	bool updates = line_option(line, "update"), retries = line_option(line, "retry");
	choices.began = time_now();
	/* There is nothing to wait for but the end of the drawing. */
	if (updates && retries)
		await_stillness(USUAL_STILLNESS, &comparison.masks);
	int64_t end = choices.timeout ? choices.began + choices.timeout : INT64_MAX;
	struct picture picture = capture_region(line, &comparison);
	while (retries && !updates && !matches(&comparison, picture) && time_now() < end) {
		gralloc_unref(picture.buffer);
		sleep_for(RETRY_PAUSE);
		picture = capture_region(line, &comparison);
	}
	if ((line->word_count || updates) && !line_option(line, "region") && picture_is_plain(picture))
		fprintf(stderr,
			"laminactl: the whole picture is #%06x; if the app has more to draw, see wait\n",
			*picture_row(picture, 0) & 0xffffff);
	if (line->word_count)
		save(line->words[0], picture, line_option(line, "raw"));
	int status = 0;
	if (updates)
		update(&comparison, picture);
	else if (comparison.path)
		status = judge(&comparison, picture, line_option(line, "diff"));
	gralloc_unref(comparison.golden);
	gralloc_unref(picture.buffer);
	return status;
}
