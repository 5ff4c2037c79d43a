/* A framebuffer's mode: reading it, asking for another, and putting it back. */
#pragma once

#include "hal/format.h"

#include <linux/fb.h>
#include <sys/types.h>

struct fb_mode {
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
};

/* What was there before. */
struct fb_saved {
	struct fb_var_screeninfo var;
	uint16_t palette[3][256];
	bool has_palette;
};

/* Returns false with errno set, as does fb_mode_save. */
bool fb_mode_read(int fd, struct fb_mode *mode);
bool fb_mode_save(int fd, struct fb_saved *saved);
/* Async-signal-safe. */
void fb_mode_restore(int fd, struct fb_saved *saved);

/* Each of these asks the driver, leaves in `mode` what it has afterwards, and returns whether that is
 * what was asked for. */
bool fb_mode_ask_size(int fd, struct fb_mode *mode, uint32_t width, uint32_t height);
bool fb_mode_ask_format(int fd, struct fb_mode *mode, uint32_t format);
bool fb_mode_ask_true_color(int fd, struct fb_mode *mode);
bool fb_mode_ask_two_pages(int fd, struct fb_mode *mode);

/* Returns whether the driver took it. Async-signal-safe. */
bool fb_blank(int fd, bool is_dark);
/* Whether it is DRM's emulation on a card that has a master, and so shows nothing. */
bool fb_is_overruled(int fd);

/* Direct colour sends each channel through a table; this makes the tables neutral. */
void fb_mode_load_ramp(int fd, const struct fb_mode *mode);

/* NULL for a palette, or a layout that cannot be painted. */
const struct format *fb_mode_format(const struct fb_mode *mode);
/* These two return 0 where the driver's figures are missing or absurd. */
int32_t fb_mode_refresh_millihertz(const struct fb_mode *mode);
int32_t fb_mode_dpi(const struct fb_mode *mode);
