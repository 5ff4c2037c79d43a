#include "hal/base/png_file.h"
#include "hal/base/file.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

struct excerpt {
	const struct gralloc_buffer *buffer;
	struct box rect;
};

static bool write_stream(FILE *stream, const void *data)
{
	const struct excerpt *excerpt = data;
	struct box rect = excerpt->rect;
	uint8_t *rgb = box_empty(rect) ? NULL
				       : malloc((size_t)box_width(rect) * (size_t)box_height(rect) * 3),
		*to = rgb;
	if (!rgb)
		return false;
	struct gralloc_planes planes = gralloc_planes(excerpt->buffer);
	for (ptrdiff_t y = rect.y1; y < rect.y2; y++) {
		const uint32_t *row = (const void *)(planes.data[0] + y * planes.stride[0]);
		for (int x = rect.x1; x < rect.x2; x++)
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

bool png_file_write(const char *path, const struct gralloc_buffer *buffer, struct box rect)
{
	return file_write_whole(path, write_stream, &(struct excerpt){ buffer, rect });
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

static struct gralloc_buffer *finish_read(png_image *image, bool begun, char *error, size_t error_size)
{
	struct gralloc_buffer *buffer = NULL;
	if (begun && MAX(image->width, image->height) > GRALLOC_MAX_SIDE) {
		snprintf(error, error_size, "the picture is %ux%u, over the limit of %d pixels a side",
			image->width, image->height, GRALLOC_MAX_SIDE);
		png_image_free(image);
		return NULL;
	}
	if (begun) {
		image->format = PNG_FORMAT_RGBA;
		image->flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
		buffer = gralloc_allocate((int32_t)image->width, (int32_t)image->height, LAMINA_HAL_ARGB8888,
			GRALLOC_READ | GRALLOC_WRITE);
	}
	if (buffer &&
		png_image_finish_read(
			image, NULL, gralloc_planes(buffer).data[0], buffer->layout.stride, NULL)) {
		premultiply_from_rgba(buffer);
		return buffer;
	}
	if (begun && !buffer)
		snprintf(error, error_size, "out of memory for a picture of %ux%u", image->width,
			image->height);
	else if (strstr(image->message, "Read Error") || strstr(image->message, "beyond end"))
		snprintf(error, error_size, "the PNG file is truncated");
	else
		snprintf(error, error_size, "cannot read it as PNG: %s", image->message);
	png_image_free(image);
	gralloc_unref(buffer);
	return NULL;
}

struct gralloc_buffer *png_file_read(const char *path, char *error, size_t error_size)
{
	png_image image = { .version = PNG_IMAGE_VERSION };
	return finish_read(&image, png_image_begin_read_from_file(&image, path), error, error_size);
}

struct gralloc_buffer *png_file_decode(const void *bytes, size_t size, char *error, size_t error_size)
{
	png_image image = { .version = PNG_IMAGE_VERSION };
	return finish_read(&image, png_image_begin_read_from_memory(&image, bytes, size), error, error_size);
}
