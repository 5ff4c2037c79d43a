#include "hal/fbdev/posting.h"
#include "hal/worker.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static struct panel *panel_of(struct lamina_hal_display *display)
{
	return container_of(display, struct panel, display);
}

struct fb_var_screeninfo posting_showing(const struct panel *panel, int page)
{
	struct fb_var_screeninfo var = panel->mode.var;
	var.xoffset = 0;
	var.yoffset = (uint32_t)page * var.yres;
	return var;
}

static bool is_synchronised(const struct panel *panel)
{
	return panel->pan == PAN_WAITS ||
		((panel->vsync_waits || panel->pan == PAN_QUEUES) && panel->swap_interval > 0);
}

static int find_loss(const struct panel *panel)
{
	struct fb_mode now;
	const struct fb_var_screeninfo *ours = &panel->mode.var;
	if (!fb_mode_read(panel->fd, &now))
		return ENODEV;
	if (fb_is_overruled(panel->fd))
		return EBUSY;
	return now.var.xres != ours->xres || now.var.yres != ours->yres ||
			now.var.bits_per_pixel != ours->bits_per_pixel ||
			now.fix.line_length != panel->mode.fix.line_length
		? ESTALE
		: 0;
}

static void show(struct panel *panel, struct errand *errand)
{
	int fd = panel->fd;
	if (panel->grey)
		grey_send(panel->grey, fd, errand->page, errand->top, errand->bottom);
	/* An SPI or USB panel then sends the rows that were written at once, and not after its delay. */
	fsync(fd);
	struct fb_var_screeninfo var = posting_showing(panel, errand->page);
	/* The new frame comes first where the driver pans in the dark. */
	if (panel->is_blank && panel->pan != PAN_FAILS)
		ioctl(fd, FBIOPAN_DISPLAY, &var);
	if (panel->is_blank)
		panel->is_blank = !fb_blank(fd, false);
	errand->pan_error = panel->pan != PAN_FAILS ? flip_pan(fd, var) : 0;
	if (errand->pan_error || !errand->is_synchronised || panel->pan == PAN_WAITS)
		return;
	/* Failing that, a second pan waits for the first. */
	if (panel->vsync_waits)
		flip_await_vsync(fd);
	else
		flip_pan(fd, var);
}

static void run(void *data)
{
	struct panel *panel = data;
	struct errand *errand = &panel->current;
	if (errand->posts)
		show(panel, errand);
	errand->time = time_now();
	if (errand->blanks)
		panel->is_blank = fb_blank(panel->fd, true);
	if (errand->checks || errand->pan_error)
		errand->loss = find_loss(panel);
}

static void stop_flipping(struct panel *panel, int error)
{
	struct lamina_hal_display *display = &panel->display;
	panel->host->log(LAMINA_HAL_WARNING, "%s no longer pans: %s; copying to one page instead",
		display->device, strerror(error));
	panel->host->disconnected(display);
	display->pages[0] = display->pages[!panel->current.page];
	display->page_count = 1;
	display->front_page = 0;
	panel->pan = PAN_FAILS;
	panel->host->connected(display);
}

static void advance(struct panel *panel);

static void on_done(void *data)
{
	struct panel *panel = data;
	const struct errand *errand = &panel->current;
	if ((panel->loss = errand->loss)) {
		panel->host->review_soon();
		return;
	}
	if (errand->pan_error)
		stop_flipping(panel, errand->pan_error);
	else if (errand->posts)
		panel->host->vsync(&panel->display, errand->is_synchronised ? errand->time : 0);
	advance(panel);
}

static void advance(struct panel *panel)
{
	const struct errand *next = &panel->next;
	if (worker_is_busy(panel->worker) || panel->loss || !(next->posts || next->blanks || next->checks))
		return;
	panel->current = panel->next;
	panel->next = (struct errand){ 0 };
	worker_start(panel->worker, run, on_done, panel);
}

void posting_check(struct panel *panel)
{
	panel->next.checks = true;
	advance(panel);
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	struct panel *panel = panel_of(display);
	struct errand *next = &panel->next;
	*next = (struct errand){ true, false, next->checks, is_synchronised(panel), page, display->height };
	for (const struct lamina_hal_rect *rect = rects; rect < rects + count; rect++) {
		next->top = MIN(next->top, rect->y1);
		next->bottom = MAX(next->bottom, rect->y2);
	}
	advance(panel);
	return LAMINA_HAL_POST_PENDING;
}

/* It is the next frame that switches it on, so that no stale one shows. */
static int set_power(struct lamina_hal_display *display, bool on)
{
	struct panel *panel = panel_of(display);
	if (!panel->can_blank)
		return -EINVAL;
	panel->next.blanks = !on;
	advance(panel);
	return 0;
}

static void set_swap_interval(struct lamina_hal_display *display, int interval)
{
	panel_of(display)->swap_interval = interval;
}

static void dump(struct lamina_hal_display *display, char *text, size_t size)
{
	const struct panel *panel = panel_of(display);
	char levels[32] = "";
	if (panel->grey)
		snprintf(levels, sizeof levels, ", %u levels of grey", panel->grey->levels);
	snprintf(text, size, "%.16s%s, paced by %s", panel->mode.fix.id, levels,
		is_synchronised(panel) ? "vsync" : "timer");
}

const struct lamina_hal_display_ops posting_ops = { sizeof posting_ops, post, set_power, set_swap_interval,
	dump };
