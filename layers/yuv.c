#include "layers/yuv.h"

#define FACTOR(value) (int16_t)(((int)((value) * (2 << MATRIX_BITS)) + 1) / 2) /* rounded */
/* From the shares of red and blue in luma, the level of black, and the ranges of luma and of chroma. */
#define MATRIX(red, blue, black, lumas, chromas) \
	{ \
		.luma = FACTOR(255.0 / (lumas)), \
		.bias = (int16_t)((0.5 - 255.0 * (black) / (lumas)) * (1 << SUM_BITS) + 1), \
		.u_in_blue = FACTOR(510 * (1 - (blue)) / (chromas)), \
		.u_in_green = -FACTOR(510 * (1 - (blue)) * (blue) / (1 - (red) - (blue)) / (chromas)), \
		.v_in_green = -FACTOR(510 * (1 - (red)) * (red) / (1 - (red) - (blue)) / (chromas)), \
		.v_in_red = FACTOR(510 * (1 - (red)) / (chromas)), \
	}

static const struct yuv_matrix matrices[] = {
	[LAMINA_HAL_BT601] = MATRIX(0.299, 0.114, 16, 219, 224),
	[LAMINA_HAL_BT601_FULL] = MATRIX(0.299, 0.114, 0, 255, 255),
	[LAMINA_HAL_BT709] = MATRIX(0.2126, 0.0722, 16, 219, 224),
	[LAMINA_HAL_BT709_FULL] = MATRIX(0.2126, 0.0722, 0, 255, 255),
};

struct yuv_picture yuv_picture_of(const struct gralloc_buffer *buffer, enum lamina_hal_encoding encoding)
{
	struct gralloc_planes planes = gralloc_planes(buffer);
	int count = format_plane_count(buffer->layout.format);
	struct yuv_picture picture = { count == 1 ? PACKED
			: count == 2              ? SEMIPLANAR
						  : PLANAR,
		.halves_rows = count > 1, .encoding = encoding };
	for (int i = 0; i < count; i++)
		picture.planes[i] = (struct rows){ planes.data[i], planes.stride[i] };
	return picture;
}

/* `x` is even. */
static struct yuv_rows rows_from(const struct yuv_picture *picture, ptrdiff_t x, ptrdiff_t y)
{
	const struct rows *planes = picture->planes;
	struct yuv_rows rows = { picture->layout, rows_at(planes[0], 0, y),
		.matrix = &matrices[picture->encoding] };
	rows.luma.data += picture->layout == PACKED ? 2 * x : x;
	y >>= picture->halves_rows;
	if (picture->layout != PACKED)
		rows.u = rows_at(planes[1], 0, y).data + (picture->layout == PLANAR ? x / 2 : x);
	if (picture->layout == PLANAR)
		rows.v = rows_at(planes[2], 0, y).data + x / 2;
	return rows;
}

static void convert_columns(const struct kernels *kernels, const struct yuv_picture *picture, struct box box,
	struct rows out, bool to_display)
{
	for (int y = box.y1, height; y < box.y2 && box.x1 < box.x2; y += height) {
		height = picture->halves_rows && y % 2 == 0 && y + 1 < box.y2 ? 2 : 1;
		struct yuv_rows rows = rows_from(picture, box.x1, y);
		kernels->convert(rows_at(out, 0, y - box.y1), &rows, box_width(box), height, to_display);
	}
}

void yuv_convert(const struct kernels *kernels, const struct yuv_picture *picture, struct box box,
	struct rows out, bool to_display)
{
	for (int y = box.y1; y < box.y2 && box.x1 % 2; y++) {
		uint8_t pair[8];
		convert_columns(&portable_kernels, picture, (struct box){ box.x1 - 1, y, box.x1 + 1, y + 1 },
			(struct rows){ pair }, false);
		memcpy(rows_at(out, 0, y - box.y1).data, pair + 4, 4);
	}
	int32_t from = box.x1 + box.x1 % 2, done = from + ((box.x2 - from) & -CONVERT_BLOCK);
	convert_columns(kernels, picture, (struct box){ from, box.y1, done, box.y2 },
		rows_at(out, from - box.x1, 0), to_display);
	/* One more block overlaps the last, which is quicker than single pixels. */
	if (done > from && box.x2 - done > 2) {
		done = box.x2 & ~1;
		convert_columns(kernels, picture, (struct box){ done - CONVERT_BLOCK, box.y1, done, box.y2 },
			rows_at(out, done - CONVERT_BLOCK - box.x1, 0), false);
	}
	convert_columns(&portable_kernels, picture, (struct box){ done, box.y1, box.x2, box.y2 },
		rows_at(out, done - box.x1, 0), false);
}
