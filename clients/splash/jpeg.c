#include "clients/splash/jpeg.h"
#include "build_config.h"
#include "clients/splash/coefficients.h"

#if LAMINA_WITH_JPEG

#include <jpeglib.h>
#include <setjmp.h>
#include <string.h>

/* Its numbers depend on the version, which jpeglib.h gives. */
#include <jerror.h>

enum {
	EXIF_MARKER = JPEG_APP0 + 1,
	EXIF_START = 6,
	ENTRY_SIZE = 12,
	ORIENTATION_TAG = 0x112,
	MAX_SCANS = 500
};

struct decoder {
	struct jpeg_decompress_struct jpeg;
	struct jpeg_error_mgr errors;
	struct jpeg_progress_mgr progress;
	jmp_buf failure;
	struct fault *fault;
	struct shrinker *shrinker;
};

static _Noreturn void on_error(j_common_ptr jpeg)
{
	struct decoder *decoder = (struct decoder *)jpeg;
	char message[JMSG_LENGTH_MAX];
	jpeg->err->format_message(jpeg, message);
	(void)(jpeg->err->msg_code == JWRN_JPEG_EOF
			? faulted(decoder->fault, "the JPEG file is truncated")
			: faulted(decoder->fault, "cannot read it as JPEG: %s", message));
	longjmp(decoder->failure, 1);
}

/* libjpeg only warns of lost pixels, and makes them up. */
static void on_message(j_common_ptr jpeg, int level)
{
	int code = jpeg->err->msg_code;
	if (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE ||
		code == JWRN_MUST_RESYNC)
		on_error(jpeg);
}

/* A small file of endless scans would take minutes. */
static void on_progress(j_common_ptr jpeg)
{
	if (((struct decoder *)jpeg)->jpeg.input_scan_number > MAX_SCANS)
		ERREXIT(jpeg, JERR_BAD_PROG_SCRIPT);
}

static uint32_t read_number(const uint8_t *tiff, size_t at, int bytes)
{
	uint32_t number = 0;
	for (int i = 0; i < bytes; i++)
		number = number << 8 | tiff[at + (size_t)(tiff[0] == 'M' ? i : bytes - 1 - i)];
	return number;
}

/* From 1 to 8. Cameras store a picture as the sensor saw it. */
static uint32_t orientation_of(const struct jpeg_marker_struct *marker)
{
	while (marker && (marker->data_length < EXIF_START + 10 || memcmp(marker->data, "Exif", 5) != 0))
		marker = marker->next;
	if (!marker)
		return 1;
	const uint8_t *tiff = marker->data + EXIF_START;
	size_t size = marker->data_length - EXIF_START, at = MIN(read_number(tiff, 4, 4), size - 2);
	for (uint32_t left = read_number(tiff, at, 2); left > 0 && at + 2 + ENTRY_SIZE <= size;
		left--, at += ENTRY_SIZE)
		if (read_number(tiff, at + 2, 2) == ORIENTATION_TAG && read_number(tiff, at + 10, 2) - 1 < 8)
			return read_number(tiff, at + 10, 2);
	return 1;
}

static uint32_t pixel_at(const struct jpeg_decompress_struct *jpeg, const uint8_t *bytes)
{
	uint32_t pixel = 0xff;
	/* Adobe's programs store the inks inverted. */
	unsigned flip = jpeg->saw_Adobe_marker ? 0 : 0xff;
	for (int i = 0; i < 3; i++)
		pixel = pixel << 8 |
			(jpeg->output_components == 4 ? ((bytes[i] ^ flip) * (bytes[3] ^ flip) + 127) / 255
						      : bytes[i % jpeg->output_components]);
	return pixel;
}

static bool read_rows(struct decoder *decoder, uint32_t orientation)
{
	struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
	struct shrinker *shrinker = decoder->shrinker;
	unsigned factor = (unsigned)shrinker_factor(shrinker);
	jpeg->scale_num = jpeg->scale_denom = 1;
	while (jpeg->scale_denom < DCTSIZE && 2 * jpeg->scale_denom <= factor)
		jpeg->scale_denom *= 2;
	if (jpeg->scale_denom > 1)
		coefficients_keep_few(jpeg);
	jpeg_start_decompress(jpeg);
	struct box size = box_at(0, 0, jpeg->output_width, jpeg->output_height);
	if (!shrinker_begin(
		    shrinker, size, (int32_t)(factor / jpeg->scale_denom), LAMINA_HAL_XRGB8888, orientation))
		return faulted(decoder->fault, "out of memory for a picture of %dx%d", size.x2, size.y2);
	JSAMPARRAY row = jpeg->mem->alloc_sarray(
		(j_common_ptr)jpeg, JPOOL_IMAGE, (JDIMENSION)(size.x2 * jpeg->output_components), 1);
	uint32_t *pixels =
		jpeg->mem->alloc_large((j_common_ptr)jpeg, JPOOL_IMAGE, (size_t)size.x2 * sizeof *pixels);
	for (int32_t y = 0; y < size.y2 && jpeg_read_scanlines(jpeg, row, 1); y++) {
		for (ptrdiff_t x = 0; x < size.x2; x++)
			pixels[x] = pixel_at(jpeg, row[0] + x * jpeg->output_components);
		shrinker_add_row(shrinker, y, pixels);
	}
	return true;
}

static bool decode(struct decoder *decoder, FILE *stream)
{
	struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
	if (setjmp(decoder->failure))
		return false;
	jpeg_create_decompress(jpeg);
	jpeg->progress = &decoder->progress;
	jpeg_stdio_src(jpeg, stream);
	jpeg_save_markers(jpeg, EXIF_MARKER, UINT16_MAX);
	jpeg_read_header(jpeg, TRUE);
	uint32_t orientation = orientation_of(jpeg->marker_list);
	int32_t width = (int32_t)jpeg->image_width, height = (int32_t)jpeg->image_height;
	if (MAX(width, height) > GRALLOC_MAX_SIDE)
		return faulted(decoder->fault, "the picture is %dx%d, over the limit of %d pixels a side",
			width, height, GRALLOC_MAX_SIDE);
	decoder->shrinker->width = orientation >= 5 ? height : width;
	decoder->shrinker->height = orientation >= 5 ? width : height;
	return box_empty(decoder->shrinker->room) || read_rows(decoder, orientation);
}

bool jpeg_decode(FILE *stream, struct shrinker *shrinker, struct fault *fault)
{
	struct decoder decoder = {
		.progress.progress_monitor = on_progress, .fault = fault, .shrinker = shrinker
	};
	decoder.jpeg.err = jpeg_std_error(&decoder.errors);
	decoder.errors.error_exit = on_error;
	decoder.errors.emit_message = on_message;
	bool is_whole = decode(&decoder, stream);
	jpeg_destroy_decompress(&decoder.jpeg);
	shrinker_end(shrinker);
	return is_whole;
}

#else

bool jpeg_decode(FILE *stream, struct shrinker *shrinker, struct fault *fault)
{
	return faulted(fault, "it is JPEG, which has been left out of this build; convert it to PNG");
}

#endif
