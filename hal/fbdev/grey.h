/* A mono or grey framebuffer. The host paints colour into memory of ours, which is dithered from there. */
#pragma once

#include "hal/fbdev/mode.h"

struct grey {
	uint32_t width, height, stride, depth;
	uint32_t levels, shift; /* within the bits of a pixel */
	bool is_inverted, starts_high;
	off_t offset;      /* of the visible page in the device */
	uint8_t *pages[2]; /* XRGB8888, with no padding */
	uint8_t *packed;   /* what the device holds */
	bool is_known;     /* that it does */
};

/* Whether the mode is of this kind. */
bool grey_suits(const struct fb_mode *mode);
/* With `starts_high`, the leftmost pixel is in the high bits of a byte. NULL when out of memory. */
struct grey *grey_create(const struct fb_mode *mode, bool starts_high);
void grey_destroy(struct grey *grey); /* tolerates NULL */

/* Dithers those rows of the page, and writes what has changed to the device in one call, which may block. */
void grey_send(struct grey *grey, int fd, int page, int32_t top, int32_t bottom);
