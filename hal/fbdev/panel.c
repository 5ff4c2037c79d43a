#include "hal/base/text.h"
#include "hal/fbdev/posting.h"
#include "hal/gralloc.h"
#include "hal/worker.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const char *option(const struct panel *panel, const char *key)
{
	return panel->host->option(panel->display.name, key);
}

/* A wish that the driver refuses is only a warning: a picture matters more. */
static bool negotiate(struct panel *panel)
{
	const char *size = option(panel, "mode"), *name = option(panel, "format");
	int32_t sides[2];
	double hertz;
	if (size && text_to_mode(size, GRALLOC_MAX_SIDE, sides, &hertz) &&
		!fb_mode_ask_size(panel->fd, &panel->mode, (uint32_t)sides[0], (uint32_t)sides[1]))
		panel->host->log(LAMINA_HAL_WARNING, "%s refuses the size %dx%d", panel->display.device,
			sides[0], sides[1]);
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

static bool map(struct panel *panel)
{
	size_t lead = panel->mode.fix.smem_start % (size_t)sysconf(_SC_PAGESIZE);
	panel->mapping_size = lead + panel->mode.fix.smem_len;
	void *mapping = mmap(NULL, panel->mapping_size, PROT_READ | PROT_WRITE, MAP_SHARED, panel->fd, 0);
	panel->mapping = mapping == MAP_FAILED ? NULL : mapping;
	panel->memory = panel->mapping ? panel->mapping + lead : NULL;
	return panel->mapping;
}

static size_t page_size(const struct panel *panel)
{
	return (size_t)panel->mode.fix.line_length * panel->mode.var.yres;
}

static void measure(void *data)
{
	struct panel *panel = data;
	panel->can_blank = fb_blank(panel->fd, false);
	fb_mode_load_ramp(panel->fd, &panel->mode);
	panel->pan = PAN_FAILS;
	/* The trial pans to the other page, which gets the picture on screen first so that nothing flashes.
	 */
	if (panel->may_flip) {
		uint8_t *memory = panel->memory;
		size_t size = page_size(panel), visible = panel->visible;
		if (visible != 0)
			memmove(memory, memory + visible, MIN(size, panel->mode.fix.smem_len - visible));
		if (visible != size)
			memcpy(memory + size, memory, size);
		panel->pan = flip_pan_kind(panel->fd, posting_showing(panel, 1));
	}
	panel->vsync_waits = flip_vsync_waits(panel->fd);
}

static void on_measured(void *data)
{
	struct panel *panel = data;
	struct lamina_hal_display *display = &panel->display;
	bool flips = panel->pan != PAN_FAILS;
	if (panel->may_flip && !flips)
		panel->host->log(LAMINA_HAL_INFO, "%s has two pages but does not pan", display->device);
	display->page_count = flips || panel->grey ? 2 : 1;
	display->front_page = flips;
	display->traits |= panel->grey ? LAMINA_HAL_COPIES_DAMAGE : 0;
	for (int i = 0; i < display->page_count; i++)
		display->pages[i] = panel->grey
			? panel->grey->pages[i]
			: panel->memory + (flips ? (size_t)i * page_size(panel) : panel->visible);
	panel->is_connected = true;
	panel->host->connected(display);
}

/* DRM's emulation accepts a pan, but where it keeps a shadow buffer it passes on only the first page's
 * pixels. No trial tells that from success. */
static bool trusts_panning(const struct panel *panel)
{
	const char *pages = option(panel, "pages");
	return pages ? strcmp(pages, "1") != 0
		     : !memmem(panel->mode.fix.id, sizeof panel->mode.fix.id, "drm", 3);
}

/* The kernel's console has the leftmost pixel in the low bits, unless the driver says otherwise. */
static bool starts_high(const struct panel *panel)
{
	const char *order = option(panel, "bit-order");
	return order ? strcmp(order, "msb") == 0 : panel->mode.var.nonstd & FB_NONSTD_REV_PIX_IN_B;
}

/* Returns NULL, or the fault and its cure. */
static const char *set_up(struct panel *panel)
{
	if (!(panel->has_saved = fb_mode_save(panel->fd, &panel->saved)) ||
		!fb_mode_read(panel->fd, &panel->mode))
		return "it does not tell its mode; name a framebuffer with --device";
	panel->may_flip =
		negotiate(panel) && trusts_panning(panel) && fb_mode_ask_two_pages(panel->fd, &panel->mode);
	const struct format *format = format_in_memory(panel);
	if (!format && !grey_suits(&panel->mode))
		return "it has neither true colour nor grey; boot with a mode of 16 bits or more, as in video=800x480-16";
	const struct fb_var_screeninfo *var = &panel->mode.var;
	uint64_t bits = format ? (uint64_t)format->bytes * 8 : var->bits_per_pixel;
	uint64_t stride = panel->mode.fix.line_length, row = (var->xres * bits + 7) / 8;
	uint64_t visible = var->yoffset * stride + var->xoffset * bits / 8;
	if (!var->xres || !var->yres || var->xres > GRALLOC_MAX_SIDE || var->yres > GRALLOC_MAX_SIDE ||
		stride > INT32_MAX)
		return "its size is absurd; ask for one with --size";
	/* Some mono drivers leave the size of their memory at 0, and take writes all the same. */
	if (row > stride ||
		(visible + stride * (var->yres - 1) + row > panel->mode.fix.smem_len &&
			(format || stride > GRALLOC_MAX_SIDE)))
		return "its memory is too small for its mode; try --size, or 'option = memory-format=RGB565' under [display]";
	if (format && !map(panel))
		return "its memory cannot be mapped; use a driver that has mmap, or --backend drm";
	if (!format && !(panel->grey = grey_create(&panel->mode, starts_high(panel))))
		return "there is no memory for its pictures";
	panel->visible = (size_t)visible;
	struct lamina_hal_display *display = &panel->display;
	display->width = (int32_t)var->xres;
	display->height = (int32_t)var->yres;
	display->stride = format ? (int32_t)stride : display->width * 4;
	display->format = format ? format->code : LAMINA_HAL_XRGB8888;
	display->refresh_millihertz = fb_mode_refresh_millihertz(&panel->mode);
	display->dpi = fb_mode_dpi(&panel->mode);
	panel->worker = worker_create(panel->host);
	return panel->worker ? NULL : "no thread can be started for it; raise the limit on processes";
}

const char *panel_start(struct panel *panel)
{
	panel->display.size = sizeof panel->display;
	panel->display.ops = &posting_ops;
	panel->display.max_swap_interval = panel->swap_interval = 1;
	/* A time is reported only where the driver has been measured to wait. */
	panel->display.traits |= LAMINA_HAL_REPORTS_ALL | LAMINA_HAL_TRUE_VSYNC;
	const char *fault = set_up(panel);
	if (fault)
		panel_stop(panel);
	else
		worker_start(panel->worker, measure, on_measured, panel);
	return fault;
}

void panel_restore(struct panel *panel)
{
	if (panel->is_blank)
		fb_blank(panel->fd, false);
	/* A mode that another has set is theirs. */
	if (panel->has_saved && !panel->loss)
		fb_mode_restore(panel->fd, &panel->saved);
}

void panel_stop(struct panel *panel)
{
	worker_destroy(panel->worker);
	if (panel->loss == ENODEV || panel->loss == EBUSY)
		panel->display.traits |= LAMINA_HAL_SUPERSEDED;
	if (panel->is_connected)
		panel->host->disconnected(&panel->display);
	if (panel->mapping)
		munmap(panel->mapping, panel->mapping_size);
	grey_destroy(panel->grey);
	panel_restore(panel);
	*panel = (struct panel){ panel->display, panel->host, panel->fd };
}
