/* libdrm for a card with one or two connectors: what it has. What is returned here, the real libdrm frees. */
#include "tests/mocks/card.h"
#include "hal/hal.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const names[] = { "", "type", "FB_ID", "CRTC_ID", "FB_DAMAGE_CLIPS", "MODE_ID", "ACTIVE",
	"panel orientation", "DPMS", "GAMMA_LUT", "CTM", "Colorspace", "HDR_OUTPUT_METADATA", "SRC_X",
	"SRC_Y", "SRC_W", "SRC_H", "CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H", "zpos", "alpha", "COLOR_ENCODING",
	"COLOR_RANGE", "rotation", "IN_FORMATS" };

struct card card = { PTHREAD_MUTEX_INITIALIZER };

static void *copy(const void *data, size_t size)
{
	void *memory = malloc(size + 1);
	if (!memory)
		abort();
	return memcpy(memory, data, size);
}

#define NEW(type, ...) copy(&(type){ __VA_ARGS__ }, sizeof(type))

static uint32_t *pair_from(uint32_t first)
{
	return copy((uint32_t[]){ first, first + 1 }, PAIR * sizeof first);
}

int card_memory(void)
{
	static int fd = -1;
	return fd < 0 ? fd = open_in_folder("memory", O_CREAT) : fd;
}

int refuse(int error)
{
	errno = error;
	return -error;
}

int connector_setting(const char *name, uint32_t index)
{
	char full[32];
	snprintf(full, sizeof full, "%s%s", name, index ? "2" : "");
	return setting(full);
}

/* The file `modes` has five numbers for each: width, height, hertz, and whether interlaced and preferred. */
static int read_modes(drmModeModeInfo modes[8])
{
	int32_t numbers[8][5] = { { setting("width"), setting("height") } };
	int fd = open_in_folder("modes", 0),
	    count = fd < 0 ? 1 : (int)(read(fd, numbers, sizeof numbers) / (ssize_t)sizeof numbers[0]);
	close(fd);
	for (int i = 0; i < count; i++) {
		uint16_t width = (uint16_t)numbers[i][0], height = (uint16_t)numbers[i][1];
		modes[i] = (drmModeModeInfo){ (uint32_t)(width * height * numbers[i][2] /
						      (numbers[i][3] ? 2000 : 1000)),
			.hdisplay = width, .htotal = width, .vdisplay = height, .vtotal = height,
			.flags = numbers[i][3] ? DRM_MODE_FLAG_INTERLACE : 0,
			.type = numbers[i][4] ? DRM_MODE_TYPE_PREFERRED : 0 };
	}
	return count;
}

/* As the console or the last master left it: `lit_by` counts CRTCs from 1, and `found` modes from 0. */
void card_reset(void)
{
	drmModeModeInfo modes[8];
	read_modes(modes);
	pthread_mutex_lock(&card.lock);
	memset(card.values, 0, sizeof card.values);
	card.values[CURSOR][TYPE] = DRM_PLANE_TYPE_CURSOR;
	for (uint32_t i = 0; i < PAIR; i++) {
		int crtc = connector_setting("lit_by", i) - 1;
		uint64_t *connector = card.values[CONNECTOR + i];
		card.values[PLANE + i][TYPE] = DRM_PLANE_TYPE_PRIMARY;
		card.values[CRTC + i][GAMMA_LUT] = card.values[CRTC + i][CTM] = connector[COLORSPACE] =
			connector[HDR] = (uint64_t)setting("tinted");
		connector[ORIENTATION] = (uint64_t)connector_setting("orientation", i);
		if (crtc < 0)
			continue;
		connector[CRTC_ID] = CRTC + (uint64_t)crtc;
		card.values[CRTC + crtc][MODE_ID] = card.values[CRTC + crtc][ACTIVE] = 1;
		card.values[PLANE + crtc][FB_ID] = CONSOLE;
		card.modes[crtc] = modes[setting("found")];
	}
	pthread_mutex_unlock(&card.lock);
}

static uint64_t value_of(uint32_t object, int property)
{
	pthread_mutex_lock(&card.lock);
	uint64_t value = object < OBJECTS ? card.values[object][property] : 0;
	pthread_mutex_unlock(&card.lock);
	return value;
}

int drmIsKMS(int fd)
{
	return !setting("renders_only");
}

drmVersionPtr drmGetVersion(int fd)
{
	return NEW(drmVersion,
		.name = strdup(setting("is_mxsfb")    ? "mxsfb-drm"
				: setting("is_sun4i") ? "sun4i-drm"
						      : "mock"));
}

drmModeFBPtr drmModeGetFB(int fd, uint32_t id)
{
	return NEW(drmModeFB, id,
		.pitch = id == CONSOLE ? (uint32_t)setting("width") * 4 : card.buffers[id].pitch);
}

int drmIsMaster(int fd)
{
	return !setting("other_master");
}

int drmGetCap(int fd, uint64_t capability, uint64_t *value)
{
	*value = capability == DRM_CAP_DUMB_PREFERRED_DEPTH ? (uint64_t)setting("preferred_depth") : 64;
	return 0;
}

int drmSetClientCap(int fd, uint64_t capability, uint64_t value)
{
	return capability == DRM_CLIENT_CAP_ATOMIC && setting("legacy") ? refuse(EOPNOTSUPP) : 0;
}

drmModeResPtr drmModeGetResources(int fd)
{
	return NEW(drmModeRes, .count_crtcs = PAIR, .crtcs = pair_from(CRTC),
		.count_connectors = setting("type2") ? 2 : 1, .connectors = pair_from(CONNECTOR));
}

drmModeConnectorPtr drmModeGetConnectorCurrent(int fd, uint32_t id)
{
	drmModeModeInfo modes[8];
	uint32_t index = id - CONNECTOR;
	int count = connector_setting("unplugged", index) ? 0 : read_modes(modes);
	return NEW(drmModeConnector, id, value_of(id, CRTC_ID) ? ENCODER + index : 0,
		(uint32_t)connector_setting("type", index), 1,
		count ? connector_setting("cannot_sense", index) ? DRM_MODE_UNKNOWNCONNECTION
								 : DRM_MODE_CONNECTED
		      : DRM_MODE_DISCONNECTED,
		.count_modes = count, .modes = copy(modes, (size_t)count * sizeof modes[0]), .count_props = 1,
		.props = NEW(uint32_t, DPMS), .prop_values = NEW(uint64_t, value_of(id, DPMS)),
		.count_encoders = 1, .encoders = NEW(uint32_t, ENCODER + index));
}

drmModeConnectorPtr drmModeGetConnector(int fd, uint32_t id)
{
	record("probe %u", id - CONNECTOR);
	wait_while("holds_probes");
	return drmModeGetConnectorCurrent(fd, id);
}

drmModeEncoderPtr drmModeGetEncoder(int fd, uint32_t id)
{
	return NEW(drmModeEncoder, id, .crtc_id = (uint32_t)value_of(id - ENCODER + CONNECTOR, CRTC_ID),
		.possible_crtcs = (uint32_t)connector_setting("crtcs", id - ENCODER));
}

drmModeCrtcPtr drmModeGetCrtc(int fd, uint32_t id)
{
	return NEW(drmModeCrtc, id, (uint32_t)value_of(id - CRTC + PLANE, FB_ID),
		.mode_valid = value_of(id, MODE_ID) != 0, .mode = card.modes[id - CRTC],
		.gamma_size = setting("gamma_size"));
}

/* It has the name only for the linker, since libdrm's releases disagree on what is const. */
EXPORT int set_gamma(int fd, uint32_t id, uint32_t size, const uint16_t *red, const uint16_t *green,
	const uint16_t *blue) __asm__("drmModeCrtcSetGamma");
int set_gamma(
	int fd, uint32_t id, uint32_t size, const uint16_t *red, const uint16_t *green, const uint16_t *blue)
{
	if (size != (uint32_t)setting("gamma_size"))
		return refuse(EINVAL);
	record("gamma %u %d %d %d", id - CRTC, red[size - 1], green[size - 1], blue[size - 1]);
	return 0;
}

drmModePlaneResPtr drmModeGetPlaneResources(int fd)
{
	const uint32_t ids[] = { PLANE, PLANE + 1, CURSOR, OVERLAY, OVERLAY + 1, OVERLAY + 2 };
	uint32_t overlays = (uint32_t)setting("overlays");
	return NEW(drmModePlaneRes, overlays ? PAIR + 1 + overlays : PAIR, copy(ids, sizeof ids));
}

drmModePlanePtr drmModeGetPlane(int fd, uint32_t id)
{
	const uint32_t many[] = { LAMINA_HAL_ARGB8888, LAMINA_HAL_XRGB8888, LAMINA_HAL_RGB565,
		LAMINA_HAL_NV12, LAMINA_HAL_I420, LAMINA_HAL_YUYV };
	if (id >= CURSOR)
		return NEW(drmModePlane, id == CURSOR ? 1 : LENGTH(many), copy(many, sizeof many), id,
			(uint32_t)value_of(id, CRTC_ID), .possible_crtcs = 3);
	const uint32_t formats[] = { (uint32_t)setting("format"), (uint32_t)setting("format2") };
	return NEW(drmModePlane, formats[1] ? 2 : 1, copy(formats, sizeof formats), id,
		(uint32_t)value_of(id, CRTC_ID), .possible_crtcs = 1U << (id - PLANE));
}

/* For short, every object has every property. */
drmModeObjectPropertiesPtr drmModeObjectGetProperties(int fd, uint32_t object, uint32_t type)
{
	uint32_t ids[PROPERTIES - 1];
	uint64_t values[PROPERTIES - 1];
	uint32_t count = 0;
	static const char *const needs[] = { "has_zpos", "has_alpha", "has_colors", "has_colors", "rotations",
		"has_modifiers" };
	for (int i = 1; i < PROPERTIES; i++) {
		ids[count] = (uint32_t)i;
		values[count] = i == IN_FORMATS ? object : value_of(object, i);
		count += i < ZPOS || setting(needs[i - ZPOS]);
	}
	return NEW(drmModeObjectProperties, count, copy(ids, sizeof ids), copy(values, sizeof values));
}

drmModePropertyPtr drmModeGetProperty(int fd, uint32_t id)
{
	drmModePropertyRes *property = NEW(drmModePropertyRes, id);
	snprintf(property->name, sizeof property->name, "%s", names[id]);
	const struct drm_mode_property_enum choices[2][2] = {
		{ { BT601, "ITU-R BT.601 YCbCr" }, { BT709, "ITU-R BT.709 YCbCr" } },
		{ { LIMITED_RANGE, "YCbCr limited range" }, { FULL_RANGE, "YCbCr full range" } },
	};
	if (id == ZPOS) {
		property->count_values = 2;
		property->values = copy((uint64_t[]){ 0, 7 }, sizeof(uint64_t[2]));
	} else if (id == ROTATION) {
		struct drm_mode_property_enum bits[6] = { 0 };
		for (unsigned bit = 0; bit < 6; bit++)
			if (setting("rotations") >> bit & 1)
				bits[property->count_enums++].value = bit;
		property->enums = copy(bits, sizeof bits);
	} else if (id == ENCODING || id == RANGE) {
		property->count_enums = 2;
		property->enums = copy(choices[id - ENCODING], sizeof choices[0]);
	}
	return property;
}

/* A plane's IN_FORMATS, whose id is the plane's. The GPU's tiles are for XRGB8888 on the primary, and the
 * decoders' for NV12. */
drmModePropertyBlobPtr drmModeGetPropertyBlob(int fd, uint32_t id)
{
	struct blob_data {
		struct drm_format_modifier_blob head;
		uint32_t formats[8];
		struct drm_format_modifier modifiers[5];
	} data = { { FORMAT_BLOB_CURRENT, .formats_offset = offsetof(struct blob_data, formats),
			   LENGTH(data.modifiers), offsetof(struct blob_data, modifiers) },
		.modifiers = { { .modifier = DRM_FORMAT_MOD_LINEAR }, { .modifier = GPU_TILED },
			{ .modifier = DRM_FORMAT_MOD_BROADCOM_SAND128 },
			{ .modifier = DRM_FORMAT_MOD_ALLWINNER_TILED },
			{ .modifier = DRM_FORMAT_MOD_SAMSUNG_16_16_TILE } } };
	drmModePlane *plane = drmModeGetPlane(fd, id);
	for (uint32_t i = 0; i < plane->count_formats; data.head.count_formats = ++i) {
		uint32_t format = data.formats[i] = plane->formats[i];
		for (size_t j = 0; j < LENGTH(data.modifiers); j++)
			if (j == 0 ||
				(j == 1 ? format == LAMINA_HAL_XRGB8888 && id < CURSOR
					: format == LAMINA_HAL_NV12))
				data.modifiers[j].formats |= UINT64_C(1) << i;
	}
	free(plane->formats);
	free(plane);
	return NEW(drmModePropertyBlobRes, id, sizeof data, copy(&data, sizeof data));
}

int drmModeAddFB2WithModifiers(int fd, uint32_t width, uint32_t height, uint32_t format,
	const uint32_t handles[4], const uint32_t pitches[4], const uint32_t offsets[4],
	const uint64_t modifiers[4], uint32_t *id, uint32_t flags)
{
	if (!setting("has_modifiers") || flags != DRM_MODE_FB_MODIFIERS ||
		modifiers[1] != (handles[1] ? modifiers[0] : 0))
		return refuse(EINVAL);
	record("modifier %llu", (unsigned long long)modifiers[0]);
	return planes_add_framebuffer(width, height, format, handles, pitches, offsets, modifiers[0], id);
}

/* `cma` is the bytes that all buffers may take. */
int drmModeCreateDumbBuffer(int fd, uint32_t width, uint32_t height, uint32_t depth, uint32_t flags,
	uint32_t *handle, uint32_t *pitch, uint64_t *size)
{
	*pitch = (width * depth / 8 + 63) & ~63U;
	*size = (uint64_t)*pitch * height;
	uint64_t taken = *size, limit = (uint64_t)setting("cma");
	taken += card.exported;
	uint32_t place = 0;
	for (uint32_t i = MAX_BUFFERS - 1; i > 0; i--) {
		taken += (uint64_t)card.buffers[i].pitch * card.buffers[i].height;
		place = card.buffers[i].width ? place : i;
	}
	if (!place || (limit && taken > limit))
		return refuse(ENOMEM);
	card.buffers[ *handle = place] = (struct buffer){ width, height, *pitch, depth / 8 };
	return ftruncate(card_memory(), (off_t)MAX_BUFFERS * BUFFER_SPACING);
}

int drmModeDestroyDumbBuffer(int fd, uint32_t handle)
{
	card.buffers[handle] = (struct buffer){ 0 };
	return 0;
}

int drmModeMapDumbBuffer(int fd, uint32_t handle, uint64_t *offset)
{
	*offset = (uint64_t)handle * BUFFER_SPACING;
	return 0;
}

int drmModeAddFB2(int fd, uint32_t width, uint32_t height, uint32_t format, const uint32_t handles[4],
	const uint32_t pitches[4], const uint32_t offsets[4], uint32_t *id, uint32_t flags)
{
	if (handles[0] >= FIRST_IMPORT || card.buffers[handles[0]].format)
		return planes_add_framebuffer(
			width, height, format, handles, pitches, offsets, DRM_FORMAT_MOD_INVALID, id);
	*id = handles[0];
	card.buffers[*id].format = format;
	bool is_offered = format == (uint32_t)setting("format") || format == (uint32_t)setting("format2");
	return is_offered && pitches[0] == card.buffers[*id].pitch ? 0 : refuse(EINVAL);
}

int drmModeCreatePropertyBlob(int fd, const void *data, size_t size, uint32_t *id)
{
	pthread_mutex_lock(&card.lock);
	for (*id = 1; card.blobs[*id].size; ++*id)
		continue;
	memcpy(card.blobs[*id].data, data, card.blobs[*id].size = MIN(size, sizeof card.blobs[0].data));
	pthread_mutex_unlock(&card.lock);
	return 0;
}

int drmModeDestroyPropertyBlob(int fd, uint32_t id)
{
	pthread_mutex_lock(&card.lock);
	card.blobs[id].size = 0;
	pthread_mutex_unlock(&card.lock);
	return 0;
}
