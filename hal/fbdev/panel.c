#include "hal/fbdev/panel.h"
#include "hal/base/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_SIDE = 16384 };

static struct panel *panel_of(struct lamina_hal_display *display)
{
	return container_of(display, struct panel, display);
}

static const char *option(const struct panel *panel, const char *key)
{
	return panel->host->option(panel->display.name, key);
}

static struct fb_var_screeninfo showing(const struct panel *panel, int page)
{
	struct fb_var_screeninfo var = panel->mode.var;
	var.xoffset = 0;
	var.yoffset = (uint32_t)page * var.yres;
	return var;
}

static bool pan_waits(const struct panel *panel)
{
	return panel->display.page_count == 2 && panel->pan_waits;
}

static bool is_synchronised(const struct panel *panel)
{
	return pan_waits(panel) || (panel->vsync_waits && panel->swap_interval > 0);
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	struct panel *panel = panel_of(display);
	struct flip flip = { showing(panel, page), .pans = display->page_count == 2,
		.awaits_vsync = is_synchronised(panel) && !pan_waits(panel) };
	if (!flipper_start(panel->flipper, &flip))
		return LAMINA_HAL_POST_FAILED;
	if (flip.pans)
		display->front_page = page;
	return LAMINA_HAL_POST_PENDING;
}

static void on_flipped(void *data, int error, int64_t time)
{
	struct panel *panel = data;
	struct lamina_hal_display *display = &panel->display;
	if (!error) {
		panel->host->vsync(display, is_synchronised(panel) ? time : 0);
		return;
	}
	panel->host->log(LAMINA_HAL_WARNING, "%s no longer pans: %s; copying to one page instead",
		display->device, strerror(error));
	panel->host->disconnected(display);
	display->pages[0] = display->pages[!display->front_page];
	display->page_count = 1;
	display->front_page = 0;
	panel->host->connected(display);
}

static int set_power(struct lamina_hal_display *display, bool on)
{
	struct panel *panel = panel_of(display);
	if (ioctl(panel->fd, FBIOBLANK, (unsigned long)(on ? FB_BLANK_UNBLANK : FB_BLANK_POWERDOWN)) < 0)
		return -errno;
	panel->is_blank = !on;
	return 0;
}

static void set_swap_interval(struct lamina_hal_display *display, int interval)
{
	panel_of(display)->swap_interval = interval;
}

static void dump(struct lamina_hal_display *display, char *text, size_t size)
{
	const struct panel *panel = panel_of(display);
	snprintf(text, size, "%.16s, paced by %s", panel->mode.fix.id,
		is_synchronised(panel) ? "vsync" : "timer");
}

/* A wish that the driver refuses is only a warning: a picture matters more. */
static bool negotiate(struct panel *panel)
{
	const char *size = option(panel, "mode"), *name = option(panel, "format");
	char text[32];
	int32_t sides[2];
	snprintf(text, sizeof text, "%.*s", size ? (int)strcspn(size, "@") : 0, size ? size : "");
	if (text_to_ints(text, 2, 1, MAX_SIDE, sides) &&
		!fb_mode_ask_size(panel->fd, &panel->mode, (uint32_t)sides[0], (uint32_t)sides[1]))
		panel->host->log(LAMINA_HAL_WARNING, "%s refuses the size %s", panel->display.device, text);
	const struct format *format = name ? format_by_name(name) : NULL;
	if (format && !fb_mode_ask_format(panel->fd, &panel->mode, format->code))
		panel->host->log(LAMINA_HAL_WARNING, "%s refuses the format %s", panel->display.device, name);
	return fb_mode_ask_true_color(panel->fd, &panel->mode);
}

/* Some drivers misreport their depth, which shows in the length of a row. */
static const struct format *format_in_memory(const struct panel *panel)
{
	const char *name = option(panel, "memory-format");
	const struct format *format = name ? format_by_name(name) : NULL;
	if (format_suits_display(format))
		return format;
	if (name)
		panel->host->log(LAMINA_HAL_WARNING, "memory-format cannot be '%s'", name);
	format = fb_mode_format(&panel->mode);
	if (format && format->bytes == 2 && panel->mode.fix.line_length == panel->mode.var.xres_virtual * 4)
		panel->host->log(LAMINA_HAL_WARNING,
			"%s claims 16 bits a pixel, but its rows hold 32; if the picture is wrong, "
			"put 'option = memory-format=XRGB8888' under [display]",
			panel->display.device);
	return format;
}

/* Returns the first byte of the display's memory, or NULL. */
static uint8_t *map(struct panel *panel)
{
	size_t lead = panel->mode.fix.smem_start % (size_t)sysconf(_SC_PAGESIZE);
	panel->mapping_size = lead + panel->mode.fix.smem_len;
	void *mapping = mmap(NULL, panel->mapping_size, PROT_READ | PROT_WRITE, MAP_SHARED, panel->fd, 0);
	panel->mapping = mapping == MAP_FAILED ? NULL : mapping;
	return panel->mapping ? panel->mapping + lead : NULL;
}

/* Pans to the other page, which gets the picture on screen first so that nothing flashes. */
static bool try_flipping(struct panel *panel, uint8_t *memory, size_t visible)
{
	size_t page_size = (size_t)panel->mode.fix.line_length * panel->mode.var.yres;
	if (visible != 0)
		memmove(memory, memory + visible, MIN(page_size, panel->mode.fix.smem_len - visible));
	if (visible != page_size)
		memcpy(memory + page_size, memory, page_size);
	bool works;
	panel->pan_waits = flipper_pan_waits(panel->fd, showing(panel, 1), &works);
	if (!works)
		return false;
	panel->display.page_count = 2;
	panel->display.front_page = 1;
	panel->display.pages[0] = memory;
	panel->display.pages[1] = memory + page_size;
	return true;
}

/* DRM's emulation accepts a pan, but where it keeps a shadow buffer it passes on only the first page's
 * pixels. No trial tells that from success. */
static bool trusts_panning(const struct panel *panel)
{
	const char *pages = option(panel, "pages");
	return pages ? strcmp(pages, "1") != 0
		     : !memmem(panel->mode.fix.id, sizeof panel->mode.fix.id, "drm", 3);
}

/* Returns NULL, or the fault and its cure. */
static const char *set_up(struct panel *panel)
{
	if (!(panel->has_saved = fb_mode_save(panel->fd, &panel->saved)) ||
		!fb_mode_read(panel->fd, &panel->mode))
		return "it does not tell its mode; name a framebuffer with --device";
	bool may_flip =
		negotiate(panel) && trusts_panning(panel) && fb_mode_ask_two_pages(panel->fd, &panel->mode);
	const struct format *format = format_in_memory(panel);
	if (!format)
		return "it has no true colour of 16, 24 or 32 bits; boot with such a mode, as in video=800x480-16";
	const struct fb_var_screeninfo *var = &panel->mode.var;
	uint64_t stride = panel->mode.fix.line_length, row = (uint64_t)var->xres * (uint64_t)format->bytes;
	uint64_t visible = var->yoffset * stride + (uint64_t)var->xoffset * (uint64_t)format->bytes;
	if (!var->xres || !var->yres || var->xres > MAX_SIDE || var->yres > MAX_SIDE || stride > INT32_MAX)
		return "its size is absurd; ask for one with --size";
	if (row > stride || visible + stride * (var->yres - 1) + row > panel->mode.fix.smem_len)
		return "its memory is too small for its mode; try --size, or 'option = memory-format=RGB565' under [display]";
	uint8_t *memory = map(panel);
	if (!memory)
		return "its memory cannot be mapped; use a driver that has mmap, or --backend drm";
	struct lamina_hal_display *display = &panel->display;
	display->width = (int32_t)var->xres;
	display->height = (int32_t)var->yres;
	display->stride = (int32_t)stride;
	display->format = format->code;
	display->refresh_millihertz = fb_mode_refresh_millihertz(&panel->mode);
	display->dpi = fb_mode_dpi(&panel->mode);
	display->page_count = 1;
	display->front_page = 0;
	display->pages[0] = memory + visible;
	set_power(display, true);
	fb_mode_load_ramp(panel->fd, &panel->mode);
	if (may_flip && !try_flipping(panel, memory, (size_t)visible))
		panel->host->log(LAMINA_HAL_INFO, "%s has two pages but does not pan", display->device);
	panel->vsync_waits = flipper_vsync_waits(panel->fd);
	panel->flipper = flipper_create(panel->host, panel->fd, on_flipped, panel);
	return panel->flipper ? NULL : "no thread can be started for it; raise the limit on processes";
}

bool panel_start(struct panel *panel, char *error, size_t error_size)
{
	static const struct lamina_hal_display_ops ops = { sizeof ops, post, set_power, set_swap_interval,
		dump };
	panel->display.size = sizeof panel->display;
	panel->display.ops = &ops;
	panel->display.max_swap_interval = panel->swap_interval = 1;
	const char *fault = set_up(panel);
	if (fault) {
		snprintf(error, error_size, "cannot use %s: %s", panel->display.device, fault);
		panel_stop(panel);
		return false;
	}
	panel->is_connected = true;
	panel->host->connected(&panel->display);
	return true;
}

void panel_restore(struct panel *panel)
{
	if (panel->is_blank)
		set_power(&panel->display, true);
	if (panel->has_saved)
		fb_mode_restore(panel->fd, &panel->saved);
}

void panel_stop(struct panel *panel)
{
	flipper_destroy(panel->flipper);
	panel->flipper = NULL;
	if (panel->is_connected)
		panel->host->disconnected(&panel->display);
	if (panel->mapping)
		munmap(panel->mapping, panel->mapping_size);
	panel->mapping = NULL;
	panel_restore(panel);
	panel->is_connected = panel->has_saved = panel->is_blank = false;
}
