/* What a connector says about its monitor. */
#pragma once

#include "hal/hal.h"

#include <xf86drmMode.h>

struct connector_name {
	char text[32];
};

/* As the kernel spells it, such as HDMI-A-1. */
struct connector_name connector_name(const drmModeConnector *connector);
/* Both tolerate NULL. If either is true, there is at least one mode. */
bool connector_may_have_monitor(const drmModeConnector *connector);
bool connector_has_monitor(const drmModeConnector *connector);
/* Whether it is of a kind that leads to a panel within the machine. */
bool connector_is_built_in(const drmModeConnector *connector);
/* That of the property with this id, or 0. */
uint64_t connector_value(const drmModeConnector *connector, uint32_t property);
/* Clockwise degrees that make the picture upright on the panel as it is mounted. */
int32_t connector_rotation(int fd, const drmModeConnector *connector);
/* From its EDID. */
struct lamina_hal_identity connector_identity(int fd, const drmModeConnector *connector);

/* These return a mode that belongs to the connector, or NULL; an interlaced one only for want of another. */

/* The one that fits `wish`, WxH or WxH@Hz, best. */
const drmModeModeInfo *connector_find_mode(const drmModeConnector *connector, const char *wish);
const drmModeModeInfo *connector_preferred_mode(const drmModeConnector *connector);
/* The one that equals `mode`. */
const drmModeModeInfo *connector_listed_mode(const drmModeConnector *connector, const drmModeModeInfo *mode);
/* The next that asks clearly less of the card: fewer pixels, or as many at a lower rate. */
const drmModeModeInfo *connector_lesser_mode(const drmModeConnector *connector, const drmModeModeInfo *mode);

bool modes_equal(const drmModeModeInfo *a, const drmModeModeInfo *b);
int32_t mode_refresh_millihertz(const drmModeModeInfo *mode);
