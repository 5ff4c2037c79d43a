#include "hal/drm/connector.h"
#include "hal/base/text.h"
#include "hal/drm/property.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct connector_name connector_name(const drmModeConnector *connector)
{
	struct connector_name name;
	const char *type = drmModeGetConnectorTypeName(connector->connector_type);
	snprintf(name.text, sizeof name.text, "%s-%u", type ? type : "Unknown", connector->connector_type_id);
	return name;
}

bool connector_is_built_in(const drmModeConnector *connector)
{
	/* sun4i and others give a parallel panel no type. */
	uint32_t type = connector->connector_type;
	return type == DRM_MODE_CONNECTOR_LVDS || type == DRM_MODE_CONNECTOR_DSI ||
		type == DRM_MODE_CONNECTOR_DPI || type == DRM_MODE_CONNECTOR_SPI ||
		type == DRM_MODE_CONNECTOR_eDP || type == DRM_MODE_CONNECTOR_Unknown;
}

uint64_t connector_value(const drmModeConnector *connector, uint32_t property)
{
	for (int i = 0; i < connector->count_props; i++)
		if (connector->props[i] == property)
			return connector->prop_values[i];
	return 0;
}

bool connector_may_have_monitor(const drmModeConnector *connector)
{
	return connector && connector->count_modes > 0 && connector->connection != DRM_MODE_DISCONNECTED &&
		connector->connector_type != DRM_MODE_CONNECTOR_WRITEBACK;
}

bool connector_has_monitor(const drmModeConnector *connector)
{
	/* A built-in panel often cannot be sensed; a television output says the same with nothing on it. */
	return connector_may_have_monitor(connector) &&
		(connector->connection == DRM_MODE_CONNECTED || connector_is_built_in(connector));
}

int32_t connector_rotation(int fd, const drmModeConnector *connector)
{
	/* Normal, Upside Down, Left Side Up, Right Side Up. */
	static const int32_t degrees[] = { 0, 180, 270, 90 };
	uint64_t orientation = property_find(fd, connector->connector_id, "panel orientation").value;
	return orientation < LENGTH(degrees) ? degrees[orientation] : 0;
}

int32_t mode_refresh_millihertz(const drmModeModeInfo *mode)
{
	int64_t pixels = (int64_t)mode->htotal * mode->vtotal * MAX(mode->vscan, 1);
	int64_t rate = mode->clock * INT64_C(1000000);
	if (mode->flags & DRM_MODE_FLAG_INTERLACE)
		rate *= 2;
	if (mode->flags & DRM_MODE_FLAG_DBLSCAN)
		pixels *= 2;
	int64_t millihertz = pixels ? (rate + pixels / 2) / pixels : 0;
	/* SPI panels give a clock of 1 kHz, for want of one. */
	return millihertz >= 1000 && millihertz <= 1000000 ? (int32_t)millihertz : 0;
}

bool modes_equal(const drmModeModeInfo *a, const drmModeModeInfo *b)
{
	return memcmp(a, b, offsetof(drmModeModeInfo, vrefresh)) == 0 && a->flags == b->flags;
}

static bool is_interlaced(const drmModeModeInfo *mode)
{
	return mode->flags & DRM_MODE_FLAG_INTERLACE;
}

/* With a rate of 0, any will do. The kernel lists the preferred mode first, and then the faster before the
 * slower. */
static const drmModeModeInfo *find(
	const drmModeConnector *connector, int32_t width, int32_t height, int32_t millihertz)
{
	enum { WORST_MISS = 1000 };
	const drmModeModeInfo *best = NULL;
	int32_t least = INT32_MAX;
	for (int i = 0; i < connector->count_modes; i++) {
		const drmModeModeInfo *mode = &connector->modes[i];
		int32_t miss = millihertz ? abs(mode_refresh_millihertz(mode) - millihertz) : 0;
		int32_t rank = miss + (is_interlaced(mode) ? WORST_MISS : 0);
		if (mode->hdisplay == width && mode->vdisplay == height && miss < WORST_MISS &&
			rank < least) {
			best = mode;
			least = rank;
		}
	}
	return best;
}

const drmModeModeInfo *connector_preferred_mode(const drmModeConnector *connector)
{
	const drmModeModeInfo *preferred = connector->modes;
	for (int i = connector->count_modes; i-- > 0;)
		if (connector->modes[i].type & DRM_MODE_TYPE_PREFERRED)
			preferred = &connector->modes[i];
	return is_interlaced(preferred) ? find(connector, preferred->hdisplay, preferred->vdisplay, 0)
					: preferred;
}

const drmModeModeInfo *connector_find_mode(const drmModeConnector *connector, const char *wish)
{
	int32_t sides[2];
	double hertz;
	if (!text_to_mode(wish, UINT16_MAX, sides, &hertz))
		return NULL;
	return find(connector, sides[0], sides[1], (int32_t)(hertz * 1000));
}

const drmModeModeInfo *connector_listed_mode(const drmModeConnector *connector, const drmModeModeInfo *mode)
{
	for (int i = 0; i < connector->count_modes; i++)
		if (modes_equal(&connector->modes[i], mode))
			return &connector->modes[i];
	return NULL;
}

static int64_t area(const drmModeModeInfo *mode)
{
	return (int64_t)mode->hdisplay * mode->vdisplay;
}

const drmModeModeInfo *connector_lesser_mode(const drmModeConnector *connector, const drmModeModeInfo *mode)
{
	const drmModeModeInfo *next = NULL;
	for (int i = 0; i < connector->count_modes; i++) {
		const drmModeModeInfo *other = &connector->modes[i];
		bool is_lesser = area(other) < area(mode) ||
			(area(other) == area(mode) && other->clock < mode->clock - mode->clock / 4);
		if (is_lesser && !is_interlaced(other) &&
			(!next || area(other) > area(next) ||
				(area(other) == area(next) && other->clock > next->clock)))
			next = other;
	}
	return next;
}

static void read_edid_text(char text[16], const uint8_t bytes[13])
{
	int length = 0;
	for (; length < 13 && bytes[length] >= ' ' && bytes[length] <= '~'; length++)
		text[length] = (char)bytes[length];
	while (length > 0 && text[length - 1] == ' ')
		length--;
	text[length] = '\0';
}

struct lamina_hal_identity connector_identity(int fd, const drmModeConnector *connector)
{
	enum { BLOCK = 128, FIRST_DESCRIPTOR = 54, DESCRIPTOR = 18, NAME = 0xfc, SERIAL = 0xff };
	struct lamina_hal_identity identity = { "" };
	uint32_t id = (uint32_t)property_find(fd, connector->connector_id, "EDID").value;
	drmModePropertyBlobRes *blob = id ? drmModeGetPropertyBlob(fd, id) : NULL;
	if (blob && blob->length >= BLOCK) {
		const uint8_t *edid = blob->data;
		for (int i = 0; i < 3; i++)
			identity.make[i] = (char)('@' + ((edid[8] << 8 | edid[9]) >> (10 - 5 * i) & 31));
		uint32_t number =
			(uint32_t)edid[15] << 24 | (uint32_t)(edid[14] << 16 | edid[13] << 8 | edid[12]);
		snprintf(identity.model, sizeof identity.model, "0x%02X%02X", edid[11], edid[10]);
		if (number)
			snprintf(identity.serial, sizeof identity.serial, "0x%08X", number);
		for (const uint8_t *at = edid + FIRST_DESCRIPTOR; at + DESCRIPTOR < edid + BLOCK;
			at += DESCRIPTOR)
			if (!at[0] && !at[1] && (at[3] == NAME || at[3] == SERIAL))
				read_edid_text(at[3] == NAME ? identity.model : identity.serial, at + 5);
	}
	drmModeFreePropertyBlob(blob);
	return identity;
}
