#include "hal/base/png_file.h"
#include "hal/base/file.h"
#include "hal/base/file_kind.h"
#include "hal/base/text.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

static bool write_stream(FILE *stream, const void *data)
{
	const struct picture *picture = data;
	struct box rect = picture->rect;
	uint8_t *rgb = box_empty(rect) ? NULL
				       : malloc((size_t)box_width(rect) * (size_t)box_height(rect) * 3),
		*to = rgb;
	if (!rgb)
		return false;
	for (int y = 0; y < box_height(rect); y++) {
		const uint32_t *row = picture_row(*picture, y);
		for (int x = 0; x < box_width(rect); x++)
			for (int shift = 16; shift >= 0; shift -= 8)
				*to++ = (uint8_t)(row[x] >> shift);
	}
	png_image image = { .version = PNG_IMAGE_VERSION,
		.width = (uint32_t)box_width(rect),
		.height = (uint32_t)box_height(rect),
		.format = PNG_FORMAT_RGB };
	errno = EIO;
	bool written = png_image_write_to_stdio(&image, stream, 0, rgb, 0, NULL);
	free(rgb);
	return written;
}

bool png_file_write(const char *path, struct picture picture)
{
	return file_write_whole(path, write_stream, &picture);
}

static void premultiply_from_rgba(uint32_t *row, int32_t width)
{
	for (uint8_t *bytes = (uint8_t *)row; width-- > 0; bytes += 4) {
		uint32_t pixel = bytes[3];
		for (int channel = 0; channel < 3; channel++)
			pixel = pixel << 8 | (bytes[channel] * bytes[3] + 127U) / 255;
		memcpy(bytes, &pixel, sizeof pixel);
	}
}

struct reading {
	FILE *stream;
	struct shrinker *shrinker;
	char *error;
	size_t error_size;
	uint32_t *row;
};

static _Noreturn void on_error(png_structp png, const char *message)
{
	const struct reading *reading = png_get_error_ptr(png);
	if (feof(reading->stream))
		snprintf(reading->error, reading->error_size, "the PNG file is truncated");
	else
		snprintf(reading->error, reading->error_size, "cannot read it as PNG: %s", message);
	png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message) {}

/* The last pass of an interlaced picture has all its odd rows, which do for one that is shrunk. */
static void read_rows(struct reading *reading, png_structp png, int passes)
{
	struct shrinker *shrinker = reading->shrinker;
	struct picture picture = picture_of(shrinker->picture);
	bool is_whole = box_height(picture.rect) == shrinker->height;
	for (int left = passes; left-- > 0;) {
		for (int32_t y = 0; y < shrinker->height; y++) {
			uint32_t *row = is_whole ? picture_row(picture, y) : reading->row;
			png_read_row(png, (png_bytep)row, NULL);
			if (left || (!is_whole && passes > 1 && y % 2 == 0))
				continue;
			premultiply_from_rgba(row, shrinker->width);
			if (!is_whole)
				shrinker_add_row(shrinker, y, row);
		}
	}
}

/* libpng's simplified calls garble an interlaced picture of 16 bits. */
static bool read_picture(struct reading *reading, png_structp png, png_infop info)
{
	struct shrinker *shrinker = reading->shrinker;
	png_read_info(png, info);
	uint32_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
	if (MAX(width, height) > GRALLOC_MAX_SIDE) {
		snprintf(reading->error, reading->error_size,
			"the picture is %ux%u, over the limit of %d pixels a side", width, height,
			GRALLOC_MAX_SIDE);
		return false;
	}
	shrinker->width = (int32_t)width;
	shrinker->height = (int32_t)height;
	if (box_empty(shrinker->room))
		return true;
	if (!(reading->row = calloc(width, sizeof *reading->row)) ||
		!shrinker_begin(shrinker, box_at(0, 0, width, height), shrinker_factor(shrinker),
			LAMINA_HAL_ARGB8888, 1)) {
		snprintf(reading->error, reading->error_size, "out of memory for a picture of %ux%u", width,
			height);
		return false;
	}
	png_set_alpha_mode(png, PNG_ALPHA_PNG, PNG_DEFAULT_sRGB);
	png_set_expand(png);
	png_set_scale_16(png);
	png_set_gray_to_rgb(png);
	png_set_add_alpha(png, 0xff, PNG_FILLER_AFTER);
	int passes = png_set_interlace_handling(png);
	png_read_update_info(png, info);
	read_rows(reading, png, passes);
	return true;
}

static bool read_after_signature(struct reading *reading, size_t signature_size)
{
	png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, reading, on_error, on_warning);
	png_infop info = png ? png_create_info_struct(png) : NULL;
	volatile bool is_whole = false;
	snprintf(reading->error, reading->error_size, "out of memory");
	if (info) {
		if (!setjmp(png_jmpbuf(png))) {
			png_init_io(png, reading->stream);
			png_set_sig_bytes(png, (int)signature_size);
			is_whole = read_picture(reading, png, info);
		}
	}
	png_destroy_read_struct(&png, &info, NULL);
	free(reading->row);
	shrinker_end(reading->shrinker);
	return is_whole;
}

bool png_file_decode(FILE *stream, struct shrinker *shrinker, char *error, size_t error_size)
{
	enum { SIGNATURE_SIZE = 8 };
	struct reading reading = { stream, shrinker, error, error_size };
	uint8_t start[32];
	size_t size = fread(start, 1, SIGNATURE_SIZE, stream);
	bool is_whole = false;
	if (ferror(stream)) {
		snprintf(error, error_size, "%s", strerror(errno));
	} else if (size > 0 && png_sig_cmp(start, 0, size) == 0) {
		is_whole = read_after_signature(&reading, size);
	} else {
		const char *kind =
			file_kind(start, size + fread(start + size, 1, sizeof start - size, stream));
		if (texts_equal(kind, "PNG"))
			snprintf(error, error_size,
				"the PNG file is damaged, as if it had been copied as text");
		else
			snprintf(error, error_size, "it is not PNG%s%s", kind ? ", but " : "",
				kind ? kind : "");
	}
	return is_whole;
}

struct gralloc_buffer *png_file_read(const char *path, char *error, size_t error_size)
{
	struct shrinker whole = { box_at(0, 0, GRALLOC_MAX_SIDE, GRALLOC_MAX_SIDE) };
	FILE *stream = fopen(path, "rbe");
	if (!stream) {
		snprintf(error, error_size, "%s", strerror(errno));
		return NULL;
	}
	bool is_read = png_file_decode(stream, &whole, error, error_size);
	fclose(stream);
	if (!is_read)
		gralloc_unref(whole.picture);
	return is_read ? whole.picture : NULL;
}
