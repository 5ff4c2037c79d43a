#include "hal/fbdev/mode.h"

#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>

/* In the order of preference, where a palette mode has to be left. */
static const struct layout {
	uint32_t format, with_alpha, depth;
	struct fb_bitfield red, green, blue;
} layouts[] = {
	{ LAMINA_HAL_XRGB8888, LAMINA_HAL_ARGB8888, 32, { 16, 8 }, { 8, 8 }, { 0, 8 } },
	{ LAMINA_HAL_XBGR8888, LAMINA_HAL_ABGR8888, 32, { 0, 8 }, { 8, 8 }, { 16, 8 } },
	{ LAMINA_HAL_RGBX8888, LAMINA_HAL_RGBA8888, 32, { 24, 8 }, { 16, 8 }, { 8, 8 } },
	{ LAMINA_HAL_BGRX8888, LAMINA_HAL_BGRA8888, 32, { 8, 8 }, { 16, 8 }, { 24, 8 } },
	{ LAMINA_HAL_RGB888, 0, 24, { 16, 8 }, { 8, 8 }, { 0, 8 } },
	{ LAMINA_HAL_BGR888, 0, 24, { 0, 8 }, { 8, 8 }, { 16, 8 } },
	{ LAMINA_HAL_RGB565, 0, 16, { 11, 5 }, { 5, 6 }, { 0, 5 } },
	{ LAMINA_HAL_BGR565, 0, 16, { 0, 5 }, { 5, 6 }, { 11, 5 } },
	{ LAMINA_HAL_XRGB1555, 0, 16, { 10, 5 }, { 5, 5 }, { 0, 5 } },
	{ LAMINA_HAL_XBGR1555, 0, 16, { 0, 5 }, { 5, 5 }, { 10, 5 } },
};

static bool same_field(struct fb_bitfield a, struct fb_bitfield b)
{
	return a.offset == b.offset && a.length == b.length && a.msb_right == b.msb_right;
}

static const struct layout *layout_of(const struct fb_mode *mode)
{
	const struct fb_var_screeninfo *var = &mode->var;
	if (mode->fix.type != FB_TYPE_PACKED_PIXELS || var->grayscale ||
		(mode->fix.visual != FB_VISUAL_TRUECOLOR && mode->fix.visual != FB_VISUAL_DIRECTCOLOR))
		return NULL;
	uint32_t depth = var->bits_per_pixel == 15 ? 16 : var->bits_per_pixel;
	for (const struct layout *layout = layouts; layout < layouts + LENGTH(layouts); layout++)
		if (layout->depth == depth && same_field(layout->red, var->red) &&
			same_field(layout->green, var->green) && same_field(layout->blue, var->blue))
			return layout;
	return NULL;
}

const struct format *fb_mode_format(const struct fb_mode *mode)
{
	const struct layout *layout = layout_of(mode);
	if (!layout)
		return NULL;
	/* A controller that blends by alpha needs it written. */
	return format_by_code(
		mode->var.transp.length && layout->with_alpha ? layout->with_alpha : layout->format);
}

bool fb_mode_read(int fd, struct fb_mode *mode)
{
	if (ioctl(fd, FBIOGET_VSCREENINFO, &mode->var) < 0 || ioctl(fd, FBIOGET_FSCREENINFO, &mode->fix) < 0)
		return false;
	mode->var.xres_virtual = MAX(mode->var.xres_virtual, mode->var.xres);
	if (mode->fix.line_length == 0)
		mode->fix.line_length =
			(mode->var.xres_virtual *
					(mode->var.bits_per_pixel == 15 ? 16 : mode->var.bits_per_pixel) +
				7) /
			8;
	return true;
}

static struct fb_cmap table_of(uint16_t channels[3][256], uint32_t length)
{
	return (struct fb_cmap){
		.len = length, .red = channels[0], .green = channels[1], .blue = channels[2]
	};
}

bool fb_mode_save(int fd, struct fb_saved *saved)
{
	struct fb_mode mode;
	if (!fb_mode_read(fd, &mode))
		return false;
	*saved = (struct fb_saved){ .var = mode.var };
	struct fb_cmap table = table_of(saved->palette, 256);
	saved->has_palette = mode.fix.visual != FB_VISUAL_TRUECOLOR && ioctl(fd, FBIOGETCMAP, &table) == 0;
	return true;
}

void fb_mode_restore(int fd, struct fb_saved *saved)
{
	struct fb_var_screeninfo var = saved->var;
	var.activate = FB_ACTIVATE_NOW;
	ioctl(fd, FBIOPUT_VSCREENINFO, &var);
	struct fb_cmap table = table_of(saved->palette, 256);
	if (saved->has_palette)
		ioctl(fd, FBIOPUTCMAP, &table);
}

/* Success says little: a driver may round, or keep what it had. Only reading back tells. */
static bool ask(int fd, struct fb_mode *mode, struct fb_var_screeninfo var)
{
	var.activate = FB_ACTIVATE_NOW;
	var.xoffset = var.yoffset = 0;
	return ioctl(fd, FBIOPUT_VSCREENINFO, &var) == 0 && fb_mode_read(fd, mode);
}

bool fb_mode_ask_size(int fd, struct fb_mode *mode, uint32_t width, uint32_t height)
{
	struct fb_var_screeninfo var = mode->var;
	var.xres = var.xres_virtual = width;
	var.yres = var.yres_virtual = height;
	if (mode->var.xres != width || mode->var.yres != height)
		ask(fd, mode, var);
	return mode->var.xres == width && mode->var.yres == height;
}

static void ask_layout(int fd, struct fb_mode *mode, const struct layout *layout)
{
	struct fb_var_screeninfo var = mode->var;
	var.bits_per_pixel = layout->depth;
	var.red = layout->red;
	var.green = layout->green;
	var.blue = layout->blue;
	/* Some drivers tell 1555 from 565 by the top bit alone. */
	var.transp = layout->green.length == 5 ? (struct fb_bitfield){ 15, 1 } : (struct fb_bitfield){ 0 };
	var.grayscale = var.nonstd = 0;
	/* The console may have spread its rows over all the memory, and deeper ones would not fit. */
	var.xres_virtual = var.xres;
	var.yres_virtual = var.yres;
	ask(fd, mode, var);
}

bool fb_mode_ask_format(int fd, struct fb_mode *mode, uint32_t format)
{
	for (const struct layout *layout = layouts; layout < layouts + LENGTH(layouts); layout++) {
		if (layout->format != format && layout->with_alpha != format)
			continue;
		if (layout_of(mode) != layout)
			ask_layout(fd, mode, layout);
		return layout_of(mode) == layout;
	}
	return false;
}

bool fb_mode_ask_true_color(int fd, struct fb_mode *mode)
{
	struct fb_var_screeninfo before = mode->var;
	for (size_t i = 0; i < LENGTH(layouts) && !layout_of(mode); i++)
		ask_layout(fd, mode, &layouts[i]);
	/* A grey driver may have taken a part of what was asked. */
	if (!layout_of(mode) && memcmp(&before, &mode->var, sizeof before) != 0)
		ask(fd, mode, before);
	return layout_of(mode);
}

static bool has_two_pages(const struct fb_mode *mode)
{
	return mode->var.yres_virtual / 2 >= mode->var.yres &&
		(uint64_t)mode->fix.line_length * mode->var.yres * 2 <= mode->fix.smem_len;
}

/* Some drivers allocate only when they are asked. */
bool fb_mode_ask_two_pages(int fd, struct fb_mode *mode)
{
	if (!mode->fix.ypanstep || mode->var.yres % mode->fix.ypanstep != 0)
		return false;
	if (has_two_pages(mode))
		return true;
	struct fb_var_screeninfo before = mode->var, var = before;
	uint32_t memory_before = mode->fix.smem_len;
	var.yres_virtual = 2 * var.yres;
	if (ask(fd, mode, var) && has_two_pages(mode) && layout_of(mode) && mode->var.xres == var.xres &&
		mode->var.yres == var.yres)
		return true;
	/* One that failed to allocate may have freed what it had. */
	if (!fb_mode_read(fd, mode) || memcmp(&before, &mode->var, sizeof before) != 0 ||
		memory_before != mode->fix.smem_len) {
		before.activate = FB_ACTIVATE_NOW | FB_ACTIVATE_FORCE;
		ioctl(fd, FBIOPUT_VSCREENINFO, &before);
		fb_mode_read(fd, mode);
	}
	return false;
}

bool fb_blank(int fd, bool is_dark)
{
	return ioctl(fd, FBIOBLANK, (unsigned long)(is_dark ? FB_BLANK_POWERDOWN : FB_BLANK_UNBLANK)) == 0 ||
		(is_dark && ioctl(fd, FBIOBLANK, (unsigned long)FB_BLANK_NORMAL) == 0);
}

/* The emulation answers so to every call that it is passed, and this one harms no other driver. */
bool fb_is_overruled(int fd)
{
	return ioctl(fd, FBIOGET_VBLANK, &(struct fb_vblank){ 0 }) < 0 && errno == EBUSY;
}

void fb_mode_load_ramp(int fd, const struct fb_mode *mode)
{
	const struct layout *layout = layout_of(mode);
	if (!layout || mode->fix.visual != FB_VISUAL_DIRECTCOLOR)
		return;
	const uint32_t bits[3] = { layout->red.length, layout->green.length, layout->blue.length };
	uint16_t ramps[3][256];
	for (int channel = 0; channel < 3; channel++)
		for (uint32_t i = 0, top = (1U << bits[channel]) - 1; i < 256; i++)
			ramps[channel][i] = (uint16_t)(MIN(i, top) * 0xffff / MAX(top, 1));
	struct fb_cmap table = table_of(ramps, 1U << layout->green.length);
	ioctl(fd, FBIOPUTCMAP, &table);
}

int32_t fb_mode_refresh_millihertz(const struct fb_mode *mode)
{
	const struct fb_var_screeninfo *var = &mode->var;
	double columns = (double)var->xres + var->left_margin + var->right_margin + var->hsync_len;
	double rows = (double)var->yres + var->upper_margin + var->lower_margin + var->vsync_len;
	if (var->vmode & FB_VMODE_INTERLACED)
		rows /= 2;
	if (var->vmode & FB_VMODE_DOUBLE)
		rows *= 2;
	double picoseconds = var->pixclock * columns * rows;
	double millihertz = picoseconds > 0 ? 1e15 / picoseconds : 0;
	return millihertz >= 1000 && millihertz <= 500000 ? (int32_t)(millihertz + 0.5) : 0;
}

int32_t fb_mode_dpi(const struct fb_mode *mode)
{
	/* An unknown width is 0 or -1. */
	double dpi = mode->var.width ? mode->var.xres * 25.4 / mode->var.width : 0;
	return dpi >= 10 && dpi <= 2000 ? (int32_t)(dpi + 0.5) : 0;
}
