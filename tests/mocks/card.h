/* The state of the mock card, which its files share under one lock. */
#pragma once

#include "tests/mocks/mock.h"

#include <pthread.h>

#pragma GCC visibility push(default)
#include <xf86drm.h>
#include <xf86drmMode.h>
#pragma GCC visibility pop

/* Two of each kind of object, with these ids and the next. A card with `overlays` has so many more planes, up
 * to three, and one for the cursor. */
enum {
	PAIR = 2,
	CONNECTOR = 10,
	ENCODER = 20,
	CRTC = 30,
	PLANE = 40,
	CURSOR = 42,
	OVERLAY,
	OBJECTS = OVERLAY + 3
};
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
	SRC_X,
	SRC_Y,
	SRC_W,
	SRC_H,
	CRTC_X,
	CRTC_Y,
	CRTC_W,
	CRTC_H,
	/* These go with the settings `has_zpos`, `has_alpha`, `has_colors`, `rotations` and `has_modifiers`.
	 */
	ZPOS,
	ALPHA,
	ENCODING,
	RANGE,
	ROTATION,
	IN_FORMATS,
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
	uint64_t exported; /* bytes, which are taken to be in use for good */
	struct blob {
		size_t size; /* free while it is 0 */
		struct drm_mode_rect data[256];
	} blobs[MAX_BLOBS];
} card;

/* The setting of that name for the first connector, and with a 2 after it for the second. */
int connector_setting(const char *name, uint32_t index);
/* Imported framebuffers and handles have ids from here on. */
enum { FIRST_IMPORT = 100 };
/* The mock gives the choices other values than the kernel's, which are no ABI. */
enum { BT709 = 5, BT601, FULL_RANGE, LIMITED_RANGE };

/* planes.c; the last three need the lock. */
int planes_add_framebuffer(uint32_t width, uint32_t height, uint32_t format, const uint32_t handles[4],
	const uint32_t pitches[4], const uint32_t offsets[4], uint64_t modifier, uint32_t *id);
void planes_remove_framebuffer(uint32_t id);
/* Returns 0 or an errno. */
int planes_check(uint64_t values[OBJECTS][PROPERTIES], uint32_t index, bool only_tests);
/* Takes in what is new on the planes whose bits are set, and writes the CRTC's picture to that file. */
void planes_show(uint32_t index, uint32_t named, const char *name);

/* Sets errno, and returns it negated. */
int refuse(int error);
