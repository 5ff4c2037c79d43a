/* The state of the mock card, which its two files share under one lock. */
#pragma once

#include "tests/mocks/mock.h"

#include <pthread.h>

#pragma GCC visibility push(default)
#include <xf86drm.h>
#include <xf86drmMode.h>
#pragma GCC visibility pop

/* Two of each kind of object, with these ids and the next. */
enum { PAIR = 2, CONNECTOR = 10, ENCODER = 20, CRTC = 30, PLANE = 40, OBJECTS = 50 };
enum {
	TYPE = 1,
	FB_ID,
	CRTC_ID,
	CLIPS,
	MODE_ID,
	ACTIVE,
	ORIENTATION,
	DPMS,
	GAMMA_LUT,
	CTM,
	COLORSPACE,
	HDR,
	PROPERTIES
};
enum { MAX_BUFFERS = 16, BUFFER_SPACING = 16 << 20, MAX_BLOBS = 8, CONSOLE = 99 /* its framebuffer */ };

extern struct card {
	pthread_mutex_t lock;
	uint64_t values[OBJECTS][PROPERTIES];
	drmModeModeInfo modes[PAIR]; /* by CRTC */
	struct buffer {
		uint32_t width, height, pitch, bytes, format; /* free while the width is 0 */
	} buffers[MAX_BUFFERS];
	struct blob {
		size_t size; /* free while it is 0 */
		struct drm_mode_rect data[256];
	} blobs[MAX_BLOBS];
} card;

/* The setting of that name for the first connector, and with a 2 after it for the second. */
int connector_setting(const char *name, uint32_t index);
/* Sets errno, and returns it negated. */
int refuse(int error);
