#include "hal/drm/commit.h"
#include "hal/drm/property.h"

#include <errno.h>

_Static_assert(sizeof(struct lamina_hal_rect) == sizeof(struct drm_mode_rect), "damage is passed as it is");

/* A property that is missing is left out: if it was needed, the commit fails. */
static void set(drmModeAtomicReq *request, int fd, uint32_t object, const char *name, uint64_t value)
{
	uint32_t property = property_find(fd, object, name).id;
	if (property)
		drmModeAtomicAddProperty(request, object, property, value);
}

/* Whoever had the card before may have left a cursor on our CRTC, or a second connector. */
static void detach_others(drmModeAtomicReq *request, const struct output *output)
{
	int fd = output->card->fd;
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	for (uint32_t i = 0; planes && i < planes->count_planes; i++) {
		uint32_t plane = planes->planes[i];
		if (plane != output->plane && property_find(fd, plane, "CRTC_ID").value == output->crtc) {
			set(request, fd, plane, "CRTC_ID", 0);
			set(request, fd, plane, "FB_ID", 0);
		}
	}
	drmModeFreePlaneResources(planes);
	drmModeRes *resources = drmModeGetResources(fd);
	for (int i = 0; resources && i < resources->count_connectors; i++) {
		uint32_t connector = resources->connectors[i];
		if (connector != output->connector &&
			property_find(fd, connector, "CRTC_ID").value == output->crtc)
			set(request, fd, connector, "CRTC_ID", 0);
	}
	drmModeFreeResources(resources);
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
	for (size_t i = 0; i < sizeof values / sizeof values[0]; i++)
		set(request, output->card->fd, output->plane, values[i].name, values[i].value);
}

static int set_mode_atomically(const struct output *output, uint32_t framebuffer)
{
	int fd = output->card->fd;
	uint32_t blob;
	drmModeAtomicReq *request = drmModeAtomicAlloc();
	int result =
		request ? drmModeCreatePropertyBlob(fd, &output->mode, sizeof output->mode, &blob) : -ENOMEM;
	if (result == 0) {
		detach_others(request, output);
		set(request, fd, output->connector, "CRTC_ID", output->crtc);
		set(request, fd, output->connector, "link-status", DRM_MODE_LINK_STATUS_GOOD);
		set(request, fd, output->crtc, "MODE_ID", blob);
		set(request, fd, output->crtc, "ACTIVE", 1);
		place_plane(request, output, framebuffer);
		result = drmModeAtomicCommit(fd, request, DRM_MODE_ATOMIC_ALLOW_MODESET, NULL);
		drmModeDestroyPropertyBlob(fd, blob);
	}
	drmModeAtomicFree(request);
	return result;
}

int commit_mode(struct output *output, uint32_t framebuffer)
{
	int fd = output->card->fd;
	int refusal = output->is_atomic ? set_mode_atomically(output, framebuffer) : 0;
	if (output->is_atomic && refusal != -EINVAL)
		return refusal;
	int result =
		drmModeSetCrtc(fd, output->crtc, framebuffer, 0, 0, &output->connector, 1, &output->mode);
	if (result != 0)
		return result;
	drmModeSetCursor(fd, output->crtc, 0, 0, 0);
	if (output->is_atomic)
		output->card->host->log(LAMINA_HAL_WARNING,
			"%s: the driver refuses atomic commits; using legacy calls", output->display.name);
	output->is_atomic = false;
	return 0;
}

int commit_flip(struct output *output, uint32_t framebuffer, const struct lamina_hal_rect *damage, int count)
{
	int fd = output->card->fd;
	if (!output->is_atomic)
		return drmModePageFlip(fd, output->crtc, framebuffer, DRM_MODE_PAGE_FLIP_EVENT, output->card);
	drmModeAtomicReq *request = drmModeAtomicAlloc();
	if (!request)
		return -ENOMEM;
	uint32_t blob = 0;
	drmModeAtomicAddProperty(request, output->plane, output->framebuffer_property, framebuffer);
	/* Without clips the driver takes the whole frame. */
	if (output->damage_property && count > 0 &&
		drmModeCreatePropertyBlob(fd, damage, (size_t)count * sizeof *damage, &blob) == 0)
		drmModeAtomicAddProperty(request, output->plane, output->damage_property, blob);
	int result = drmModeAtomicCommit(
		fd, request, DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT, output->card);
	if (blob)
		drmModeDestroyPropertyBlob(fd, blob);
	drmModeAtomicFree(request);
	return result;
}
