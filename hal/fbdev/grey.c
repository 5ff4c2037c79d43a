#include "hal/fbdev/grey.h"

#include <stdlib.h>
#include <unistd.h>

static bool is_mono(const struct fb_mode *mode)
{
	return mode->fix.visual == FB_VISUAL_MONO01 || mode->fix.visual == FB_VISUAL_MONO10;
}

bool grey_suits(const struct fb_mode *mode)
{
	uint32_t depth = mode->var.bits_per_pixel;
	return mode->fix.type == FB_TYPE_PACKED_PIXELS && depth && 8 % depth == 0 &&
		(is_mono(mode) || mode->var.grayscale == 1);
}

struct grey *grey_create(const struct fb_mode *mode, bool starts_high)
{
	const struct fb_var_screeninfo *var = &mode->var;
	size_t page_size = (size_t)var->xres * var->yres * 4,
	       packed_size = (size_t)mode->fix.line_length * var->yres;
	struct grey *grey = malloc(sizeof *grey);
	uint8_t *pages = calloc(2, page_size), *packed = calloc(1, packed_size);
	if (!grey || !pages || !packed) {
		free(grey);
		free(pages);
		free(packed);
		return NULL;
	}
	/* E-paper keeps its 8 or 16 levels in a part of a byte. */
	uint32_t depth = var->bits_per_pixel;
	bool has_field = !is_mono(mode) && var->red.length && var->red.length <= depth &&
		var->red.offset <= depth - var->red.length;
	*grey = (struct grey){ var->xres, var->yres, mode->fix.line_length, depth,
		1U << (has_field ? var->red.length : depth), has_field ? var->red.offset : 0,
		mode->fix.visual == FB_VISUAL_MONO01, starts_high,
		(off_t)var->yoffset * mode->fix.line_length, { pages, pages + page_size }, packed };
	return grey;
}

void grey_destroy(struct grey *grey)
{
	if (!grey)
		return;
	free(grey->pages[0]);
	free(grey->packed);
	free(grey);
}

/* From 0 to 63. A pattern that stays in place changes no pixel but those that the app has changed. */
static uint32_t threshold(uint32_t x, uint32_t y)
{
	uint32_t value = 0;
	for (int bit = 0; bit < 3; bit++)
		value = value << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
	return value;
}

static uint8_t pack_byte(const struct grey *grey, const uint8_t *row, uint32_t x, uint32_t y)
{
	uint32_t byte = 0, top = grey->levels - 1;
	for (uint32_t bit = 0; bit < 8 && x < grey->width; bit += grey->depth, x++) {
		const uint8_t *pixel = row + (size_t)x * 4;
		uint32_t luma = (29U * pixel[0] + 150U * pixel[1] + 77U * pixel[2] + 128) >> 8;
		uint32_t level = (luma * top + threshold(x, y) * 4 + 2) / 255;
		level = grey->is_inverted ? top - level : level;
		byte |= level << grey->shift << (grey->starts_high ? 8 - grey->depth - bit : bit);
	}
	return (uint8_t)byte;
}

void grey_send(struct grey *grey, int fd, int page, int32_t top, int32_t bottom)
{
	size_t first = SIZE_MAX, end = 0;
	uint32_t last_row = grey->is_known ? (uint32_t)bottom : grey->height;
	for (uint32_t y = grey->is_known ? (uint32_t)top : 0; y < last_row; y++) {
		const uint8_t *row = grey->pages[page] + (size_t)y * grey->width * 4;
		size_t at = (size_t)y * grey->stride;
		for (uint32_t x = 0; x < grey->width; x += 8 / grey->depth, at++) {
			uint8_t byte = pack_byte(grey, row, x, y);
			if (grey->is_known && grey->packed[at] == byte)
				continue;
			grey->packed[at] = byte;
			first = MIN(first, at);
			end = at + 1;
		}
	}
	if (end)
		grey->is_known =
			pwrite(fd, grey->packed + first, end - first, grey->offset + (off_t)first) > 0;
}
