#include "clients/splash/image.h"
#include "clients/splash/jpeg.h"
#include "hal/base/file_kind.h"
#include "hal/base/png_file.h"
#include "hal/base/text.h"

/* A 565rle that begins with a run of white may have the first three bytes too. */
static bool is_jpeg(const uint8_t *bytes, size_t size)
{
	return texts_equal(file_kind(bytes, size), "JPEG") && size > 3 && bytes[3] >= 0xc0 && bytes[3] < 0xff;
}

bool image_is_known(const uint8_t *bytes, size_t size)
{
	return is_jpeg(bytes, size) || texts_equal(file_kind(bytes, size), "PNG");
}

bool image_blame_format(const uint8_t *bytes, size_t size, struct fault *fault)
{
	const char *kind = file_kind(bytes, size);
	return kind && faulted(fault, "it is %s, which is not read; a picture must be PNG or JPEG", kind);
}

bool image_decode(FILE *stream, struct shrinker *shrinker, struct fault *fault)
{
	uint8_t head[IMAGE_HEAD_SIZE];
	rewind(stream);
	size_t size = fread(head, 1, sizeof head, stream);
	rewind(stream);
	if (!image_is_known(head, size)) {
		(void)faulted(fault, "cannot read it as PNG or JPEG: it does not begin as either does");
		return image_blame_format(head, size, fault);
	}
	if (is_jpeg(head, size) ? jpeg_decode(stream, shrinker, fault)
				: png_file_decode(stream, shrinker, fault->text, sizeof fault->text))
		return true;
	gralloc_unref(shrinker->picture);
	shrinker->picture = NULL;
	return false;
}
