/* A monitor as a display: its mode, its primary plane, and two dumb buffers. */
#pragma once

#include "hal/drm/card.h"

#include <xf86drmMode.h>

struct output {
	struct lamina_hal_display display;
	struct card *card;
	uint32_t connector, crtc;
	uint32_t plane; /* 0 where the kernel lists none */
	uint32_t framebuffer_property, damage_property;
	drmModeModeInfo mode;
	struct dumb_buffer {
		uint32_t handle, framebuffer;
		uint64_t size;
	} buffers[2];
	bool is_atomic, needs_mode_set;
};

/* The screen keeps what it shows until the first post. Returns NULL with the cause logged. */
struct output *output_create(
	struct card *card, const drmModeConnector *connector, uint32_t crtc, int crtc_index);
void output_destroy(struct output *output); /* tolerates NULL */

/* Whether its mode is still the one to choose from the connector's list. */
bool output_suits(const struct output *output, const drmModeConnector *connector);
