/* libdrm for a card with one panel that takes only the damage that is reported, as USB and SPI ones do.
 * The panel's own memory is the file `panel`. What is returned here, the real libdrm frees. */
#include "tests/mocks/mock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#pragma GCC visibility push(default)
#include <xf86drm.h>
#include <xf86drmMode.h>
#pragma GCC visibility pop

enum { CONNECTOR = 1, ENCODER, CRTC, PLANE, BUFFER_SPACING = 16 << 20 };
enum { TYPE = 1, FB_ID, CLIPS, MODE_ID, ORIENTATION, PROPERTY_COUNT };

static const char *const names[] = { "", "type", "FB_ID", "FB_DAMAGE_CLIPS", "MODE_ID", "panel orientation" };

static struct {
	uint32_t buffers, pitch, bytes;
	uint64_t request[PROPERTY_COUNT];
	struct drm_mode_rect blob[256];
	size_t blob_size;
	void *flip_data;
} card;

static void *copy(const void *data, size_t size)
{
	void *memory = malloc(size);
	if (!memory)
		abort();
	return memcpy(memory, data, size);
}

#define NEW(type, ...) copy(&(type){ __VA_ARGS__ }, sizeof(type))

int card_memory(void)
{
	static int fd = -1;
	return fd < 0 ? fd = open_in_folder("memory", O_CREAT) : fd;
}

static int refuse(int error)
{
	errno = error;
	return -error;
}

static void transfer(uint64_t framebuffer, struct drm_mode_rect rect)
{
	static char row[16384];
	int panel = open_in_folder("panel", O_CREAT);
	off_t left = (off_t)rect.x1 * card.bytes, stride = (off_t)setting("width") * card.bytes;
	size_t size = (size_t)(rect.x2 - rect.x1) * card.bytes;
	for (off_t y = rect.y1; y < rect.y2; y++)
		if (pread(card_memory(), row, size,
			    (off_t)framebuffer * BUFFER_SPACING + y * card.pitch + left) < 0 ||
			pwrite(panel, row, size, y * stride + left) < 0)
			abort();
	close(panel);
	record("transfer %d", (rect.x2 - rect.x1) * (rect.y2 - rect.y1));
}

static int show(uint64_t framebuffer, bool clipped, bool flips, void *data)
{
	if (setting("busy") || (flips && setting("flips_fail"))) {
		record("refused");
		return refuse(setting("busy") ? EBUSY : EINVAL);
	}
	if (!flips)
		record("modeset");
	for (size_t i = 0; clipped && i < card.blob_size / sizeof card.blob[0]; i++)
		transfer(framebuffer, card.blob[i]);
	if (!clipped)
		transfer(framebuffer, (struct drm_mode_rect){ 0, 0, setting("width"), setting("height") });
	card.flip_data = data;
	return flips && !setting("loses_events") && write(card_fd, "", 1) < 0 ? -errno : 0;
}

int drmHandleEvent(int fd, drmEventContextPtr context)
{
	int64_t now = time_now();
	if (read(fd, &(char){ 0 }, 1) == 1)
		context->page_flip_handler2(fd, 0, (unsigned)(now / SECOND), (unsigned)(now % SECOND / 1000),
			CRTC, card.flip_data);
	return 0;
}

int drmIsKMS(int fd)
{
	return !setting("renders_only");
}

int drmIsMaster(int fd)
{
	return 1;
}

int drmGetCap(int fd, uint64_t capability, uint64_t *value)
{
	*value = 1;
	return 0;
}

int drmSetClientCap(int fd, uint64_t capability, uint64_t value)
{
	return capability == DRM_CLIENT_CAP_ATOMIC && setting("legacy") ? refuse(EOPNOTSUPP) : 0;
}

drmModeResPtr drmModeGetResources(int fd)
{
	return NEW(drmModeRes, .count_crtcs = 1, .crtcs = NEW(uint32_t, CRTC), .count_connectors = 1,
		.connectors = NEW(uint32_t, CONNECTOR));
}

drmModeConnectorPtr drmModeGetConnector(int fd, uint32_t id)
{
	return NEW(drmModeConnector, CONNECTOR, ENCODER, DRM_MODE_CONNECTOR_DSI, 1, DRM_MODE_CONNECTED,
		.count_modes = 1,
		.modes = NEW(drmModeModeInfo, .hdisplay = (uint16_t)setting("width"),
			.vdisplay = (uint16_t)setting("height")),
		.count_encoders = 1, .encoders = NEW(uint32_t, ENCODER));
}

drmModeConnectorPtr drmModeGetConnectorCurrent(int fd, uint32_t id)
{
	return drmModeGetConnector(fd, id);
}

drmModeEncoderPtr drmModeGetEncoder(int fd, uint32_t id)
{
	return NEW(drmModeEncoder, ENCODER, .crtc_id = CRTC, .possible_crtcs = 1);
}

drmModeCrtcPtr drmModeGetCrtc(int fd, uint32_t id)
{
	return NEW(drmModeCrtc, CRTC, .mode_valid = 1);
}

drmModePlaneResPtr drmModeGetPlaneResources(int fd)
{
	return NEW(drmModePlaneRes, 1, NEW(uint32_t, PLANE));
}

drmModePlanePtr drmModeGetPlane(int fd, uint32_t id)
{
	return NEW(drmModePlane, 1, NEW(uint32_t, (uint32_t)setting("format")), PLANE, .possible_crtcs = 1);
}

drmModeObjectPropertiesPtr drmModeObjectGetProperties(int fd, uint32_t object, uint32_t type)
{
	const uint32_t ids[] = { TYPE, FB_ID, CLIPS, MODE_ID, ORIENTATION };
	const uint64_t values[] = { DRM_PLANE_TYPE_PRIMARY, 0, 0, 0, (uint64_t)setting("orientation") };
	return NEW(drmModeObjectProperties, LENGTH(ids), copy(ids, sizeof ids), copy(values, sizeof values));
}

drmModePropertyPtr drmModeGetProperty(int fd, uint32_t id)
{
	drmModePropertyRes *property = NEW(drmModePropertyRes, id);
	snprintf(property->name, sizeof property->name, "%s", names[id]);
	return property;
}

int drmModeCreateDumbBuffer(int fd, uint32_t width, uint32_t height, uint32_t depth, uint32_t flags,
	uint32_t *handle, uint32_t *pitch, uint64_t *size)
{
	card.bytes = depth / 8;
	*handle = ++card.buffers;
	*pitch = card.pitch = (width * card.bytes + 63) & ~63U;
	*size = (uint64_t)*pitch * height;
	return ftruncate(card_memory(), (off_t)(*handle + 1) * BUFFER_SPACING);
}

int drmModeMapDumbBuffer(int fd, uint32_t handle, uint64_t *offset)
{
	*offset = (uint64_t)handle * BUFFER_SPACING;
	return 0;
}

int drmModeAddFB2(int fd, uint32_t width, uint32_t height, uint32_t format, const uint32_t handles[4],
	const uint32_t pitches[4], const uint32_t offsets[4], uint32_t *id, uint32_t flags)
{
	*id = handles[0];
	return format == (uint32_t)setting("format") && pitches[0] == card.pitch ? 0 : refuse(EINVAL);
}

int drmModeCreatePropertyBlob(int fd, const void *data, size_t size, uint32_t *id)
{
	memcpy(card.blob, data, card.blob_size = MIN(size, sizeof card.blob));
	*id = 1;
	return 0;
}

int drmModeAtomicAddProperty(drmModeAtomicReqPtr request, uint32_t object, uint32_t property, uint64_t value)
{
	card.request[property] = value;
	return 1;
}

int drmModeAtomicCommit(int fd, drmModeAtomicReqPtr request, uint32_t flags, void *data)
{
	int result = setting("atomic_fails")
		? refuse(EINVAL)
		: show(card.request[FB_ID], card.request[CLIPS], flags & DRM_MODE_PAGE_FLIP_EVENT, data);
	memset(card.request, 0, sizeof card.request);
	return result;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is libdrm's
int drmModeSetCrtc(int fd, uint32_t crtc, uint32_t framebuffer, uint32_t x, uint32_t y, uint32_t *connectors,
	int count, drmModeModeInfoPtr mode)
{
	if (!framebuffer)
		record("off");
	return framebuffer ? show(framebuffer, false, false, NULL) : 0;
}

int drmModePageFlip(int fd, uint32_t crtc, uint32_t framebuffer, uint32_t flags, void *data)
{
	return show(framebuffer, false, true, data);
}
