#include "hal/yuv.h"

#include <libyuv/convert_argb.h>
#include <libyuv/planar_functions.h>

/* libyuv converts YUYV directly only as limited-range BT.601, so rows are split into planes first. */
static void convert_yuyv(const uint8_t *from, int32_t from_stride, const struct YuvConstants *matrix,
	struct box rect, uint8_t *pixels, int32_t stride)
{
	uint8_t luma[GRALLOC_MAX_SIDE], u[GRALLOC_MAX_SIDE / 2], v[GRALLOC_MAX_SIDE / 2];
	int width = box_width(rect);
	for (int y = rect.y1; y < rect.y2; y++, from += from_stride, pixels += stride) {
		YUY2ToI422(from, 0, luma, 0, u, 0, v, 0, width, 1);
		I422ToARGBMatrix(luma, 0, u, 0, v, 0, pixels, 0, matrix, width, 1);
	}
}

static void convert(uint32_t format, enum yuv_encoding encoding, const struct gralloc_planes *planes,
	struct box rect, uint8_t *pixels, int32_t stride)
{
	const struct YuvConstants *matrices[] = { &kYuvI601Constants, &kYuvJPEGConstants, &kYuvH709Constants,
		&kYuvF709Constants };
	const struct YuvConstants *matrix = matrices[encoding];
	const int32_t *strides = planes->stride;
	ptrdiff_t x = rect.x1, y = rect.y1;
	const uint8_t *row = planes->data[0] + y * strides[0];
	if (format == LAMINA_HAL_YUYV)
		convert_yuyv(row + 2 * x, strides[0], matrix, rect, pixels, stride);
	else if (format == LAMINA_HAL_NV12)
		NV12ToARGBMatrix(row + x, strides[0], planes->data[1] + y / 2 * strides[1] + x, strides[1],
			pixels, stride, matrix, box_width(rect), box_height(rect));
	else
		I420ToARGBMatrix(row + x, strides[0], planes->data[1] + y / 2 * strides[1] + x / 2,
			strides[1], planes->data[2] + y / 2 * strides[2] + x / 2, strides[2], pixels, stride,
			matrix, box_width(rect), box_height(rect));
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the ABI fixes the signature */
static struct lamina_hal_device *yuv_open(const struct lamina_hal_host *host, char *error, size_t error_size)
{
	static struct yuv_converter converter = { .device.size = sizeof converter.device,
		.convert = convert };
	return &converter.device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = HAL_KIND_YUV,
	.id = "yuv",
	.open = yuv_open,
};
