#include "hal/drm/output.h"
#include "hal/drm/commit.h"
#include "hal/drm/connector.h"
#include "hal/drm/property.h"
#include "hal/format.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static struct output *output_of(struct lamina_hal_display *display)
{
	return container_of(display, struct output, display);
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	struct output *output = output_of(display);
	uint32_t framebuffer = output->buffers[page].framebuffer;
	if (!output->needs_mode_set && commit_flip(output, framebuffer, rects, count) == 0)
		return LAMINA_HAL_POST_PENDING;
	/* This also mends whatever made a flip fail, and serves a driver that cannot flip. */
	int result = commit_mode(output, framebuffer);
	output->needs_mode_set = result != 0;
	if (result == 0)
		return LAMINA_HAL_POST_DONE;
	output->card->host->log(LAMINA_HAL_WARNING,
		"%s: the driver refuses %dx%d: %s; try another --size or --format", display->name,
		display->width, display->height, strerror(-result));
	return LAMINA_HAL_POST_FAILED;
}

/* Atomic drivers turn this property into the CRTC's ACTIVE, so it serves both kinds. */
static int set_power(struct lamina_hal_display *display, bool on)
{
	struct output *output = output_of(display);
	int fd = output->card->fd;
	output->needs_mode_set = true;
	return drmModeConnectorSetProperty(fd, output->connector,
		property_find(fd, output->connector, "DPMS").id, on ? DRM_MODE_DPMS_ON : DRM_MODE_DPMS_OFF);
}

static void dump(struct lamina_hal_display *display, char *text, size_t size)
{
	const struct output *output = output_of(display);
	snprintf(text, size, "%s, CRTC %u, plane %u%s", output->is_atomic ? "atomic" : "legacy", output->crtc,
		output->plane, output->is_atomic && output->damage_property ? ", damage clips" : "");
}

static const drmModeModeInfo *choose_mode(const struct output *output, const drmModeConnector *connector)
{
	const char *wish = output->card->host->option(output->display.name, "mode");
	const drmModeModeInfo *mode = wish ? connector_find_mode(connector, wish) : NULL;
	return mode ? mode : connector_preferred_mode(connector);
}

bool output_suits(const struct output *output, const drmModeConnector *connector)
{
	return memcmp(choose_mode(output, connector), &output->mode, offsetof(drmModeModeInfo, type)) == 0;
}

static bool is_taken(const struct card *card, uint32_t plane)
{
	for (int i = 0; i < MAX_CRTCS; i++)
		if (card->outputs[i] && card->outputs[i]->plane == plane)
			return true;
	return false;
}

/* The caller frees it. */
static drmModePlane *find_primary_plane(const struct output *output, int crtc_index)
{
	int fd = output->card->fd;
	drmModePlane *found = NULL;
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	for (uint32_t i = 0; planes && i < planes->count_planes && !found; i++) {
		drmModePlane *plane = drmModeGetPlane(fd, planes->planes[i]);
		if (plane && (plane->possible_crtcs >> crtc_index & 1) &&
			!is_taken(output->card, plane->plane_id) &&
			(!plane->crtc_id || plane->crtc_id == output->crtc) &&
			property_find(fd, plane->plane_id, "type").value == DRM_PLANE_TYPE_PRIMARY)
			found = plane;
		else
			drmModeFreePlane(plane);
	}
	drmModeFreePlaneResources(planes);
	return found;
}

static bool offers(const drmModePlane *plane, const struct format *format)
{
	for (uint32_t i = 0; plane && i < plane->count_formats; i++)
		if (plane->formats[i] == format->code)
			return true;
	return !plane;
}

static const struct format *choose_format(const struct output *output, const drmModePlane *plane)
{
	const struct lamina_hal_host *host = output->card->host;
	const char *name = host->option(output->display.name, "format");
	const struct format *format = name ? format_by_name(name) : NULL;
	if (format_suits_display(format) && offers(plane, format))
		return format;
	if (name)
		host->log(LAMINA_HAL_WARNING, "%s does not offer the format %s", output->display.name, name);
	/* The table begins with XRGB8888, and goes from deep to shallow. */
	for (format = formats; format->name; format++)
		if (format_suits_display(format) && offers(plane, format))
			return format;
	errno = ENOTSUP;
	return NULL;
}

static bool create_buffer(struct output *output, int page, const struct format *format)
{
	int fd = output->card->fd;
	struct dumb_buffer *buffer = &output->buffers[page];
	uint32_t width = output->mode.hdisplay, height = output->mode.vdisplay, pitch;
	uint64_t offset;
	if (drmModeCreateDumbBuffer(fd, width, height, (uint32_t)format->bytes * 8, 0, &buffer->handle,
		    &pitch, &buffer->size) != 0 ||
		drmModeAddFB2(fd, width, height, format->code, (uint32_t[4]){ buffer->handle },
			(uint32_t[4]){ pitch }, (uint32_t[4]){ 0 }, &buffer->framebuffer, 0) != 0 ||
		drmModeMapDumbBuffer(fd, buffer->handle, &offset) != 0)
		return false;
	void *memory =
		mmap(NULL, (size_t)buffer->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)offset);
	output->display.pages[page] = memory == MAP_FAILED ? NULL : memory;
	output->display.stride = (int32_t)pitch;
	output->display.format = format->code;
	return output->display.pages[page];
}

static void describe(struct output *output, const drmModeConnector *connector)
{
	static const struct lamina_hal_display_ops ops = { sizeof ops, post, set_power, .dump = dump };
	const struct card *card = output->card;
	struct lamina_hal_display *display = &output->display;
	*display = (struct lamina_hal_display){ .size = sizeof *display,
		.ops = &ops,
		.rotation = connector_rotation(card->fd, connector),
		.min_swap_interval = 1,
		.max_swap_interval = 1,
		.page_count = 2 };
	snprintf(display->name, sizeof display->name, "%s", connector_name(connector).text);
	snprintf(display->device, sizeof display->device, "%s", card->path);
	output->mode = *choose_mode(output, connector);
	display->width = output->mode.hdisplay;
	display->height = output->mode.vdisplay;
	display->refresh_millihertz = mode_refresh_millihertz(&output->mode);
	/* Televisions and projectors give their aspect ratio for a size. */
	double dpi = connector->mmWidth ? display->width * 25.4 / connector->mmWidth : 0;
	display->dpi = dpi >= 10 && dpi <= 1000 ? (int32_t)(dpi + 0.5) : 0;
	const char *wish = card->host->option(display->name, "mode");
	if (wish && !connector_find_mode(connector, wish))
		card->host->log(LAMINA_HAL_WARNING,
			"%s has no mode %s; /sys/class/drm/*-%s/modes lists those it has", display->name,
			wish, display->name);
}

struct output *output_create(
	struct card *card, const drmModeConnector *connector, uint32_t crtc, int crtc_index)
{
	struct output *output = malloc(sizeof *output);
	if (!output)
		return NULL;
	*output = (struct output){
		.card = card, .connector = connector->connector_id, .crtc = crtc, .needs_mode_set = true
	};
	describe(output, connector);
	drmModePlane *plane = find_primary_plane(output, crtc_index);
	if (plane) {
		output->plane = plane->plane_id;
		output->is_atomic = card->is_atomic;
		output->framebuffer_property = property_find(card->fd, output->plane, "FB_ID").id;
		output->damage_property = property_find(card->fd, output->plane, "FB_DAMAGE_CLIPS").id;
	}
	const struct format *format = choose_format(output, plane);
	drmModeFreePlane(plane);
	if (format && create_buffer(output, 0, format) && create_buffer(output, 1, format))
		return output;
	card->host->log(LAMINA_HAL_ERROR,
		"%s on %s: cannot make buffers of %dx%d: %s; try another --size or --format",
		output->display.name, card->path, output->display.width, output->display.height,
		strerror(errno));
	output_destroy(output);
	return NULL;
}

void output_destroy(struct output *output)
{
	for (int page = 0; output && page < 2; page++) {
		const struct dumb_buffer *buffer = &output->buffers[page];
		if (output->display.pages[page])
			munmap(output->display.pages[page], (size_t)buffer->size);
		if (buffer->framebuffer)
			drmModeRmFB(output->card->fd, buffer->framebuffer);
		if (buffer->handle)
			drmModeDestroyDumbBuffer(output->card->fd, buffer->handle);
	}
	free(output);
}
