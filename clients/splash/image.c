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

struct gralloc_buffer *image_decode(const uint8_t *bytes, size_t size, struct fault *fault)
{
	if (is_jpeg(bytes, size))
		return jpeg_decode(bytes, size, fault);
	if (image_is_known(bytes, size))
		return png_file_decode(bytes, size, fault->text, sizeof fault->text);
	(void)faulted(fault, "cannot read it as PNG or JPEG: it does not begin as either does");
	image_blame_format(bytes, size, fault);
	return NULL;
}
