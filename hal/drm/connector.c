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

bool connector_has_monitor(const drmModeConnector *connector)
{
	if (!connector || connector->count_modes == 0 ||
		connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK)
		return false;
	/* A built-in panel often cannot be sensed; a television output says the same with nothing on it. */
	uint32_t type = connector->connector_type;
	bool is_panel = type == DRM_MODE_CONNECTOR_LVDS || type == DRM_MODE_CONNECTOR_DSI ||
		type == DRM_MODE_CONNECTOR_DPI || type == DRM_MODE_CONNECTOR_SPI ||
		type == DRM_MODE_CONNECTOR_Unknown;
	return connector->connection == DRM_MODE_CONNECTED ||
		(is_panel && connector->connection == DRM_MODE_UNKNOWNCONNECTION);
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

const drmModeModeInfo *connector_preferred_mode(const drmModeConnector *connector)
{
	for (int i = 0; i < connector->count_modes; i++)
		if (connector->modes[i].type & DRM_MODE_TYPE_PREFERRED)
			return &connector->modes[i];
	return connector->modes;
}

const drmModeModeInfo *connector_find_mode(const drmModeConnector *connector, const char *wish)
{
	char size[32];
	int32_t sides[2];
	double hertz = 0;
	const char *at = strchr(wish, '@');
	snprintf(size, sizeof size, "%.*s", (int)strcspn(wish, "@"), wish);
	if (!text_to_ints(size, 2, 1, UINT16_MAX, sides) || (at && !text_to_double(at + 1, 0, 1000, &hertz)))
		return NULL;
	/* The kernel lists the preferred mode first, and then the faster before the slower. */
	const drmModeModeInfo *best = NULL;
	int32_t least = 1000;
	for (const drmModeModeInfo *mode = connector->modes; mode < connector->modes + connector->count_modes;
		mode++) {
		int32_t miss = at ? abs(mode_refresh_millihertz(mode) - (int32_t)(hertz * 1000)) : 0;
		if (mode->hdisplay == sides[0] && mode->vdisplay == sides[1] && miss < least) {
			best = mode;
			least = miss;
		}
	}
	return best;
}
