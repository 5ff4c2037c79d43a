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

static void premultiply_from_rgba(const struct gralloc_buffer *buffer)
{
	struct gralloc_planes planes = gralloc_planes(buffer);
	for (ptrdiff_t y = 0; y < buffer->layout.height; y++) {
		uint8_t *bytes = planes.data[0] + y * planes.stride[0];
		for (int x = 0; x < buffer->layout.width; x++, bytes += 4) {
			uint32_t pixel = bytes[3];
			for (int channel = 0; channel < 3; channel++)
				pixel = pixel << 8 | (bytes[channel] * bytes[3] + 127U) / 255;
			memcpy(bytes, &pixel, sizeof pixel);
		}
	}
}

struct reading {
	FILE *stream;
	struct gralloc_buffer *buffer;
	char *error;
	size_t error_size;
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

/* libpng's simplified calls garble an interlaced picture of 16 bits. */
static bool read_rows(struct reading *reading, png_structp png, png_infop info)
{
	png_read_info(png, info);
	uint32_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
	if (MAX(width, height) > GRALLOC_MAX_SIDE) {
		snprintf(reading->error, reading->error_size,
			"the picture is %ux%u, over the limit of %d pixels a side", width, height,
			GRALLOC_MAX_SIDE);
		return false;
	}
	reading->buffer = gralloc_allocate(
		(int32_t)width, (int32_t)height, LAMINA_HAL_ARGB8888, GRALLOC_READ | GRALLOC_WRITE);
	if (!reading->buffer) {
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
	while (passes-- > 0)
		for (uint32_t y = 0; y < height; y++)
			png_read_row(
				png, (png_bytep)picture_row(picture_of(reading->buffer), (ptrdiff_t)y), NULL);
	premultiply_from_rgba(reading->buffer);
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
			is_whole = read_rows(reading, png, info);
		}
	}
	png_destroy_read_struct(&png, &info, NULL);
	return is_whole;
}

/* Closes the stream, which may be NULL with errno set. */
static struct gralloc_buffer *read_stream(FILE *stream, char *error, size_t error_size)
{
	enum { SIGNATURE_SIZE = 8 };
	struct reading reading = { stream, NULL, error, error_size };
	uint8_t start[32];
	size_t size = stream ? fread(start, 1, SIGNATURE_SIZE, stream) : 0;
	bool is_whole = false;
	if (!stream || ferror(stream)) {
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
	if (stream)
		fclose(stream);
	if (!is_whole)
		gralloc_unref(reading.buffer);
	return is_whole ? reading.buffer : NULL;
}

struct gralloc_buffer *png_file_read(const char *path, char *error, size_t error_size)
{
	return read_stream(fopen(path, "rbe"), error, error_size);
}

struct gralloc_buffer *png_file_decode(const void *bytes, size_t size, char *error, size_t error_size)
{
	return read_stream(fmemopen((void *)bytes, size, "rb"), error, error_size);
}
