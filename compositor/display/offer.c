#include "compositor/display/offer.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/display/readback.h"
#include "hal/base/log.h"
#include "hal/gpu.h"
#include "hal/module.h"
#include "hal/reader.h"
#include "protocol/surface/dmabuf_feedback.h"
#include "protocol/surface/linux_dmabuf.h"

static struct {
	bool is_made;
	int32_t wish; /* the setting gpu, as it was at the start */
	struct gpu gpu;
	struct gpu_status status;
	struct wl_listener client_opened;
	struct planes_offer {
		unsigned display_count; /* of its screen, at the time */
		struct tranche primary, overlay;
	} screens[MAX_SCREENS];
} offer;

/* A surface may be painted at any moment, so it is told only of what can be read as well. */
static void add_for_scanout(const struct screen *screen, const struct lamina_hal_layout *layout)
{
	struct planes_offer *own = &offer.screens[screen->slot];
	const struct format *format = format_by_code(layout->format);
	if (layout->modifier == LAMINA_HAL_IMPLICIT
			? !dmabuf_offer.has_reader || !screen->is_on_gpu || format->is_yuv
			: modifier_is_tiled(layout->modifier) && !dmabuf_offer.has_reader && !format->is_yuv)
		return;
	/* An opaque buffer is shown without its alpha. */
	for (const struct format *twin = format;
		twin->name && (twin == format || format_without_alpha(twin) == format); twin++) {
		if (layout->planes & LAMINA_HAL_PRIMARY)
			tranche_add(&own->primary, twin->code, layout->modifier);
		if (layout->planes & LAMINA_HAL_OVERLAY)
			tranche_add(&own->overlay, twin->code, layout->modifier);
	}
}

/* Players look for a decoder's layout in the main tranche. It stays there while the monitor is unplugged. */
static void review_planes(struct screen *screen)
{
	const struct lamina_hal_display *display = screen->display;
	dev_t card = display && HAL_HAS(display, device_number) ? (dev_t)display->device_number : 0;
	screen->is_on_gpu = gpu_drives(&offer.gpu, display);
	dmabuf_offer.hides_layouts |=
		display && screen->is_on_gpu && !display_has_trait(display, LAMINA_HAL_KNOWS_MODIFIERS);
	offer.screens[screen->slot] = (struct planes_offer){ screen->display_count, { card }, { card } };
	const struct lamina_hal_layout *layouts;
	for (int i = 0, count = display_layouts(display, &layouts); i < count; i++) {
		const struct format *format = format_by_code(layouts[i].format);
		if (!format)
			continue;
		add_for_scanout(screen, &layouts[i]);
		dmabuf_offer.plane_takes_nv12 |= format->code == LAMINA_HAL_NV12;
		if (format->is_yuv && modifier_is_tiled(layouts[i].modifier))
			tranche_add(&dmabuf_offer.main, format->code, layouts[i].modifier);
	}
}

static struct gpu_status judge(void)
{
	struct gpu_status status = { offer.gpu.node, false, dmabuf_offer.has_reader };
	/* Any other driver draws in a layout of its own, and its apps fail if that is not offered. */
	bool draws_linear =
		screens->display && display_has_trait(screens->display, LAMINA_HAL_KNOWS_MODIFIERS);
	if (!offer.is_made || offer.wish == NO)
		status.text = screens_are_headless() && offer.wish == UNSET
			? "a headless server keeps apps to shared memory"
			: "the configuration keeps apps from the GPU";
	else if (!offer.gpu.device)
		status.text =
			"/dev/dri has no render node that the server may open, so apps draw with the processor";
	else if (!(status.is_offered = status.has_reader || draws_linear || offer.wish == YES))
		status.text =
			"the module gbm-reader is missing, and this display's driver needs it, so apps draw with the processor";
	else
		status.text = status.has_reader
			? "apps may draw on it"
			: "the module gbm-reader is missing, so apps are offered only linear buffers and what planes take";
	return status;
}

/* A GPU's driver may be loaded after the server has started, so this is done for each newcomer. */
static void review(bool is_due)
{
	struct gpu gpu = offer.is_made ? gpu_find(screens->display) : offer.gpu;
	bool has_reader = reader_exists();
	is_due |=
		gpu.device != offer.gpu.device || has_reader != dmabuf_offer.has_reader || !offer.status.text;
	offer.gpu = gpu;
	dmabuf_offer.has_reader = has_reader;
	if (is_due && offer.is_made) {
		dmabuf_offer.main.device = gpu.device ? gpu.device : dmabuf_offer.main.device;
		readbacks_set_node(offer.gpu.node);
		for (const struct format *format = formats; format->name; format++) {
			tranche_add(&dmabuf_offer.main, format->code, LAMINA_HAL_LINEAR);
			if (has_reader && !format->is_yuv)
				tranche_add(&dmabuf_offer.main, format->code, LAMINA_HAL_IMPLICIT);
		}
		for_each_screen (screen)
			review_planes(screen);
	}
	const char *before = offer.status.text;
	offer.status = judge();
	if (offer.status.text != before && gpu.device)
		log_info("%s: %s", gpu.node, offer.status.text);
	else if (offer.status.text != before && offer.wish == YES)
		log_warning("'gpu = yes' has no effect: %s", offer.status.text);
}

static bool has_new_display(void)
{
	for_each_screen (screen)
		if (screen->display_count != offer.screens[screen->slot].display_count)
			return true;
	return false;
}

/* Most that have yet to draw are windows, which fill the first screen. Their first buffer then need not be
 * read. */
static const struct tranche *scanout_for(struct surface *surface, const struct tranche *last)
{
	const struct screen *screen = screen_holding(&surface->layer);
	if (!surface_has_content(surface)) {
		screen = screen ? screen : screens;
		return screen_can_scan_out(screen) ? &offer.screens[screen->slot].primary : NULL;
	}
	if (!screen)
		return NULL;
	/* Its screen has yet to see what it has drawn, or is only for a while without planes. */
	if (screen->dirty || (screen->composer.obstacle && screen_can_scan_out(screen)))
		return last;
	enum lamina_hal_plane_kind prospect = composer_prospect(&screen->composer, &surface->layer);
	const struct planes_offer *own = &offer.screens[screen->slot];
	return prospect == LAMINA_HAL_PRIMARY ? &own->primary : prospect ? &own->overlay : NULL;
}

void offer_update(void)
{
	if (!offer.is_made)
		return;
	if (has_new_display())
		review(true);
	dmabuf_feedbacks_update();
}

struct gpu_status offer_status(void)
{
	review(has_new_display());
	return offer.status;
}

static void on_client_opened(struct wl_listener *listener, void *data)
{
	struct client *client = data;
	client->may_use_gpu = offer_status().is_offered;
}

/* Without a display it would gain nothing, and a screenshot should not depend on the machine's devices. */
bool offer_create(struct wl_display *display)
{
	const struct general_settings *settings = config_general();
	bool is_headless = screens_are_headless() && settings->gpu != YES;
	offer.is_made = settings->dmabuf == UNSET ? !is_headless : settings->dmabuf == YES;
	offer.wish = offer.is_made && is_headless ? NO : settings->gpu;
	if (!offer.is_made)
		return true;
	dmabuf_offer.scanout_for = scanout_for;
	offer.client_opened.notify = on_client_opened;
	wl_signal_add(&client_opened, &offer.client_opened);
	return linux_dmabuf_create(display);
}

void offer_finish(void)
{
	if (offer.client_opened.notify)
		wl_list_remove(&offer.client_opened.link);
	offer.client_opened.notify = NULL;
}
