/* What a connector says about its monitor. */
#pragma once

#include <stdbool.h>
#include <xf86drmMode.h>

struct connector_name {
	char text[32];
};

/* As the kernel spells it, such as HDMI-A-1. */
struct connector_name connector_name(const drmModeConnector *connector);
/* Tolerates NULL. If it is true, there is at least one mode. */
bool connector_has_monitor(const drmModeConnector *connector);
/* Clockwise degrees that make the picture upright on the panel as it is mounted. */
int32_t connector_rotation(int fd, const drmModeConnector *connector);

/* The mode that fits `wish` (WxH or WxH@Hz) best, or NULL. It belongs to the connector. */
const drmModeModeInfo *connector_find_mode(const drmModeConnector *connector, const char *wish);
const drmModeModeInfo *connector_preferred_mode(const drmModeConnector *connector);
int32_t mode_refresh_millihertz(const drmModeModeInfo *mode);
