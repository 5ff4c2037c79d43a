#include "hal/drm/output.h"
#include "hal/drm/connector.h"
#include "hal/drm/gamma.h"
#include "hal/drm/property.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <xf86drm.h>

/* Where planes can serve several CRTCs, the kernel makes the first for the first, and so on. The caller
 * frees it. */
static drmModePlane *find_primary_plane(int fd, int crtc_index, uint32_t crtc)
{
	drmModePlane *found = NULL;
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	int index = 0;
	for (uint32_t i = 0; planes && i < planes->count_planes; i++) {
		if (property_find(fd, planes->planes[i], "type").value != DRM_PLANE_TYPE_PRIMARY)
			continue;
		drmModePlane *plane = drmModeGetPlane(fd, planes->planes[i]);
		bool is_own = index++ == crtc_index;
		if (plane && plane->possible_crtcs >> crtc_index & 1 &&
			(!found || plane->crtc_id == crtc || (is_own && found->crtc_id != crtc))) {
			drmModeFreePlane(found);
			found = plane;
		} else {
			drmModeFreePlane(plane);
		}
	}
	drmModeFreePlaneResources(planes);
	return found;
}

static bool offers(const drmModePlane *plane, const struct format *format)
{
	if (!format_suits_display(format))
		return false;
	for (uint32_t i = 0; plane && i < plane->count_formats; i++)
		if (plane->formats[i] == format->code)
			return true;
	return !plane;
}

const struct format *output_choose_format(
	struct kms kms, int crtc_index, uint32_t crtc, const struct format *wish)
{
	drmModePlane *plane = find_primary_plane(kms.fd, crtc_index, crtc);
	const struct format *format = wish;
	/* SPI and USB panels offer XRGB8888 too, which the kernel then converts for each frame. */
	uint64_t depth = 0;
	if (!offers(plane, format) && drmGetCap(kms.fd, DRM_CAP_DUMB_PREFERRED_DEPTH, &depth) == 0 &&
		depth == 16)
		format = format_by_code(LAMINA_HAL_RGB565);
	/* The table begins with XRGB8888, and goes from deep to shallow. */
	for (const struct format *next = formats; !offers(plane, format) && next->name; next++)
		format = next;
	format = offers(plane, format) ? format : NULL;
	drmModeFreePlane(plane);
	return format;
}

static bool create_buffer(struct output *output, int page, const struct format *format)
{
	int fd = output->kms.fd;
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
	return output->display.pages[page];
}

static void list_mode(struct output *output, const drmModeModeInfo *mode)
{
	struct lamina_hal_mode own = { mode->hdisplay, mode->vdisplay, mode_refresh_millihertz(mode) };
	int32_t index = 0, *count = &output->display.mode_count;
	while (index < *count && memcmp(&output->modes[index], &own, sizeof own) != 0)
		index++;
	if (index == *count && index < (int32_t)LENGTH(output->modes))
		output->modes[(*count)++] = own;
}

struct output *output_create(struct kms kms, const drmModeConnector *connector, int crtc_index, uint32_t crtc,
	const drmModeModeInfo *mode, const struct format *format)
{
	struct output *output = malloc(sizeof *output);
	if (!output)
		return NULL;
	drmModePlane *plane = find_primary_plane(kms.fd, crtc_index, crtc);
	/* Televisions and projectors give their aspect ratio for a size. */
	double dpi = connector->mmWidth ? mode->hdisplay * 25.4 / connector->mmWidth : 0;
	*output = (struct output){
		.display = { .size = sizeof output->display,
			.width = mode->hdisplay,
			.height = mode->vdisplay,
			.format = format->code,
			.refresh_millihertz = mode_refresh_millihertz(mode),
			.dpi = dpi >= 10 && dpi <= 1000 ? (int32_t)(dpi + 0.5) : 0,
			.rotation = connector_rotation(kms.fd, connector),
			.min_swap_interval = 1,
			.max_swap_interval = 1,
			.page_count = 2,
			.device_number = kms.device_number,
			.gamma_size = gamma_size(kms, crtc),
			.identity = connector_identity(kms.fd, connector),
			.traits = LAMINA_HAL_REPORTS_ALL |
				(connector_is_built_in(connector) ? LAMINA_HAL_BUILT_IN : 0) },
		.kms = kms,
		.connector = connector->connector_id,
		.crtc = crtc,
		.crtc_index = crtc_index,
		.plane = plane ? plane->plane_id : 0,
		.power_property = property_find(kms.fd, connector->connector_id, "DPMS").id,
		.link_property = property_find(kms.fd, connector->connector_id, "link-status").id,
		.mode = *mode,
	};
	output->display.modes = output->modes;
	list_mode(output, connector_preferred_mode(connector));
	for (int i = 0; i < connector->count_modes; i++)
		if (!(connector->modes[i].flags & DRM_MODE_FLAG_INTERLACE))
			list_mode(output, &connector->modes[i]);
	output->kms.is_atomic &= plane != NULL;
	drmModeFreePlane(plane);
	output->framebuffer_property = property_find(kms.fd, output->plane, "FB_ID").id;
	output->damage_property = property_find(kms.fd, output->plane, "FB_DAMAGE_CLIPS").id;
	if (output->kms.is_atomic && output->damage_property && !kms.scans_memory)
		output->display.traits |= LAMINA_HAL_COPIES_DAMAGE;
	planes_find(output);
	if (create_buffer(output, 0, format) && create_buffer(output, 1, format))
		return output;
	int cause = errno;
	output_destroy(output);
	errno = cause;
	return NULL;
}

void output_destroy(struct output *output)
{
	if (!output)
		return;
	/* The console would keep the night light. */
	if (output->gamma) {
		free(output->gamma);
		output->gamma = NULL;
		gamma_load(output);
	}
	framebuffers_sweep(&output->framebuffers, output->kms.fd, true);
	for (int page = 0; page < 2; page++) {
		const struct dumb_buffer *buffer = &output->buffers[page];
		if (output->display.pages[page])
			munmap(output->display.pages[page], (size_t)buffer->size);
		if (buffer->framebuffer)
			drmModeRmFB(output->kms.fd, buffer->framebuffer);
		if (buffer->handle)
			drmModeDestroyDumbBuffer(output->kms.fd, buffer->handle);
	}
	free(output);
}
