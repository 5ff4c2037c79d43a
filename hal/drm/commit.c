#include "hal/drm/commit.h"
#include "hal/drm/gamma.h"
#include "hal/drm/property.h"

#include <errno.h>
#include <xf86drm.h>

_Static_assert(sizeof(struct lamina_hal_rect) == sizeof(struct drm_mode_rect), "damage is passed as it is");

/* At once if there is no request. A property that is missing is left out: if it was needed, the commit fails.
 */
static void set(drmModeAtomicReq *request, int fd, uint32_t object, const char *name, uint64_t value)
{
	struct property property = property_find(fd, object, name);
	if (property.id && request)
		drmModeAtomicAddProperty(request, object, property.id, value);
	else if (property.id && property.value != value)
		drmModeObjectSetProperty(fd, object, DRM_MODE_OBJECT_ANY, property.id, value);
}

/* The last master's night light or HDR would tint the picture. */
static void clear_colors(drmModeAtomicReq *request, const struct output *output)
{
	int fd = output->kms.fd;
	if (!output->gamma)
		set(request, fd, output->crtc, "GAMMA_LUT", 0);
	set(request, fd, output->crtc, "DEGAMMA_LUT", 0);
	set(request, fd, output->crtc, "CTM", 0);
	set(request, fd, output->connector, "Colorspace", 0);
	set(request, fd, output->connector, "HDR_OUTPUT_METADATA", 0);
	set(request, fd, output->plane, "alpha", 0xffff);
}

/* Whoever had the card before may have left a cursor on our CRTC, or a second connector; or lit our connector
 * by another CRTC, which may not stay on with none. */
static void detach_others(drmModeAtomicReq *request, const struct output *output)
{
	int fd = output->kms.fd;
	uint32_t forsaken = (uint32_t)property_find(fd, output->connector, "CRTC_ID").value;
	drmModeRes *resources = drmModeGetResources(fd);
	for (int i = 0; resources && i < resources->count_connectors; i++) {
		uint32_t connector = resources->connectors[i];
		uint64_t crtc =
			connector != output->connector ? property_find(fd, connector, "CRTC_ID").value : 0;
		if (crtc == output->crtc)
			set(request, fd, connector, "CRTC_ID", 0);
		forsaken = crtc == forsaken ? 0 : forsaken;
	}
	drmModeFreeResources(resources);
	if (forsaken && forsaken != output->crtc) {
		set(request, fd, forsaken, "ACTIVE", 0);
		set(request, fd, forsaken, "MODE_ID", 0);
	}
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	for (uint32_t i = 0; planes && i < planes->count_planes; i++) {
		uint32_t plane = planes->planes[i];
		uint64_t crtc = plane != output->plane ? property_find(fd, plane, "CRTC_ID").value : 0;
		if (crtc && (crtc == output->crtc || crtc == forsaken)) {
			set(request, fd, plane, "CRTC_ID", 0);
			set(request, fd, plane, "FB_ID", 0);
		}
	}
	drmModeFreePlaneResources(planes);
}

static void place_plane(drmModeAtomicReq *request, const struct output *output, uint32_t framebuffer)
{
	uint64_t width = output->mode.hdisplay, height = output->mode.vdisplay;
	const struct {
		const char *name;
		uint64_t value;
	} values[] = { { "FB_ID", framebuffer }, { "CRTC_ID", output->crtc }, { "SRC_X", 0 }, { "SRC_Y", 0 },
		{ "SRC_W", width << 16 }, { "SRC_H", height << 16 }, { "CRTC_X", 0 }, { "CRTC_Y", 0 },
		{ "CRTC_W", width }, { "CRTC_H", height },
		/* The console turns the plane for a panel that is upside down, and we turn the picture. */
		{ "rotation", DRM_MODE_ROTATE_0 } };
	for (size_t i = 0; i < LENGTH(values); i++)
		set(request, output->kms.fd, output->plane, values[i].name, values[i].value);
}

static int set_mode_atomically(const struct output *output, int page, uint32_t flags)
{
	int fd = output->kms.fd;
	uint32_t blob;
	drmModeAtomicReq *request = drmModeAtomicAlloc();
	int result =
		request ? drmModeCreatePropertyBlob(fd, &output->mode, sizeof output->mode, &blob) : -ENOMEM;
	if (result == 0) {
		detach_others(request, output);
		clear_colors(request, output);
		set(request, fd, output->connector, "CRTC_ID", output->crtc);
		set(request, fd, output->connector, "link-status", DRM_MODE_LINK_STATUS_GOOD);
		set(request, fd, output->crtc, "MODE_ID", blob);
		set(request, fd, output->crtc, "ACTIVE", 1);
		place_plane(request, output, output->buffers[page].framebuffer);
		result = drmModeAtomicCommit(fd, request, DRM_MODE_ATOMIC_ALLOW_MODESET | flags, NULL);
		drmModeDestroyPropertyBlob(fd, blob);
	}
	drmModeAtomicFree(request);
	return result;
}

int commit_test(const struct output *output)
{
	return output->kms.is_atomic ? set_mode_atomically(output, 0, DRM_MODE_ATOMIC_TEST_ONLY) : 0;
}

static bool shows_other_rows(const struct output *output)
{
	int fd = output->kms.fd;
	drmModeCrtc *crtc = drmModeGetCrtc(fd, output->crtc);
	drmModeFB *shown = crtc && crtc->buffer_id ? drmModeGetFB(fd, crtc->buffer_id) : NULL;
	bool differs = shown && shown->pitch != (uint32_t)output->display.stride;
	/* A master is given a handle, which would keep the buffer alive. */
	if (shown && shown->handle)
		drmCloseBufferHandle(fd, shown->handle);
	drmModeFreeFB(shown);
	drmModeFreeCrtc(crtc);
	return differs;
}

int commit_mode(const struct output *output, int page)
{
	int fd = output->kms.fd;
	if (output->kms.keeps_format && shows_other_rows(output))
		drmModeSetCrtc(fd, output->crtc, 0, 0, 0, NULL, 0, NULL);
	if (output->kms.is_atomic)
		return set_mode_atomically(output, page, 0);
	uint32_t connector = output->connector;
	drmModeModeInfo mode = output->mode;
	int result = drmModeSetCrtc(
		fd, output->crtc, output->buffers[page].framebuffer, 0, 0, &connector, 1, &mode);
	if (result != 0)
		return result;
	drmModeSetCursor(fd, output->crtc, 0, 0, 0);
	clear_colors(NULL, output);
	if (!property_find(fd, output->crtc, "GAMMA_LUT").id)
		gamma_load(output);
	set(NULL, fd, connector, "DPMS", DRM_MODE_DPMS_ON);
	return 0;
}

/* Atomic drivers turn this property into the CRTC's ACTIVE, so it serves both kinds. */
int commit_off(const struct output *output)
{
	return drmModeConnectorSetProperty(
		output->kms.fd, output->connector, output->power_property, DRM_MODE_DPMS_OFF);
}

int commit_flip(
	const struct output *output, int page, const struct lamina_hal_rect *damage, int count, void *data)
{
	int fd = output->kms.fd;
	uint32_t framebuffer = output->buffers[page].framebuffer;
	if (!output->kms.is_atomic)
		return drmModePageFlip(fd, output->crtc, framebuffer, DRM_MODE_PAGE_FLIP_EVENT, data);
	drmModeAtomicReq *request = drmModeAtomicAlloc();
	if (!request)
		return -ENOMEM;
	uint32_t blob = 0;
	drmModeAtomicAddProperty(request, output->plane, output->framebuffer_property, framebuffer);
	/* Without clips the driver takes the whole frame. */
	if (output->damage_property && count > 0 &&
		drmModeCreatePropertyBlob(fd, damage, (size_t)count * sizeof *damage, &blob) == 0)
		drmModeAtomicAddProperty(request, output->plane, output->damage_property, blob);
	int result =
		drmModeAtomicCommit(fd, request, DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT, data);
	if (blob)
		drmModeDestroyPropertyBlob(fd, blob);
	drmModeAtomicFree(request);
	return result;
}
