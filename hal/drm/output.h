/* One way to light a monitor, as a display: a mode, a CRTC with its planes, and two dumb buffers. */
#pragma once

#include "hal/drm/framebuffers.h"
#include "hal/drm/planes.h"
#include "hal/drm/survey.h"

struct output {
	struct lamina_hal_display display;
	struct kms kms;
	uint32_t connector, crtc;
	int crtc_index;
	uint32_t plane; /* the primary; 0 where the kernel lists none */
	uint32_t framebuffer_property, damage_property, power_property, link_property;
	drmModeModeInfo mode;
	struct lamina_hal_mode modes[63]; /* for `display` */
	struct dumb_buffer {
		uint32_t handle, framebuffer;
		uint64_t size;
	} buffers[2];
	uint16_t *gamma; /* the worker's: the ramps that it is to have, or NULL for none */
	struct planes planes;
	struct framebuffers framebuffers;
	struct framebuffers leaving; /* for the worker to remove, once its commit has taken the planes off */
	void *owner;
	struct output *next; /* among the retired */
};

/* These may block, and use no host. */

/* The format to paint in on that CRTC: `wish` if the plane offers it, else the driver's choice; or NULL. */
const struct format *output_choose_format(
	struct kms kms, int crtc_index, uint32_t crtc, const struct format *wish);
/* Changes nothing on screen. Returns NULL with errno set. The caller completes `display` with its ops, name
 * and device. */
struct output *output_create(struct kms kms, const drmModeConnector *connector, int crtc_index, uint32_t crtc,
	const drmModeModeInfo *mode, const struct format *format);
/* If it is on screen, that goes dark. Tolerates NULL. */
void output_destroy(struct output *output);
