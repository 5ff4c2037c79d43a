/* What one of a card's planes can do, and how it is told to show a layer. */
#pragma once

#include "hal/format.h"

#include <xf86drmMode.h>

enum plane_property {
	PLANE_FB_ID,
	PLANE_CRTC_ID,
	PLANE_SRC_X,
	PLANE_SRC_Y,
	PLANE_SRC_W,
	PLANE_SRC_H,
	PLANE_CRTC_X,
	PLANE_CRTC_Y,
	PLANE_CRTC_W,
	PLANE_CRTC_H,
	PLANE_ALPHA,
	PLANE_ROTATION,
	PLANE_HOT_X,
	PLANE_HOT_Y,
	PLANE_CLIPS,
	PLANE_ZPOS,
	PLANE_BLENDING,
	PLANE_ENCODING,
	PLANE_RANGE,
	PLANE_TYPE,
	PLANE_IN_FORMATS,
	PLANE_PROPERTIES,
};

enum plane_choice { PREMULTIPLIED, BT601, BT709, LIMITED_RANGE, FULL_RANGE, PLANE_CHOICES };

/* amdgpu lists the most, about 30. */
enum { MAX_MODIFIERS = 48 };

struct plane {
	uint32_t id, type;
	struct plane_layout {
		uint64_t modifier;
		uint32_t formats; /* a bit for each of gralloc's table */
	} layouts[MAX_MODIFIERS];
	int layout_count;
	bool knows_modifiers;
	uint32_t rotations;                    /* the bits that its property takes */
	uint32_t properties[PLANE_PROPERTIES]; /* 0 for one that it lacks, or that cannot be set */
	int64_t choices[PLANE_CHOICES];        /* their values; -1 for one that it lacks */
	int64_t lowest_z, highest_z;
};

/* Returns false if that CRTC cannot use it. Without a zpos, overlays lie in the order of their `index`. May
 * block. */
bool plane_read(struct plane *plane, int fd, uint32_t id, int index, int crtc_index);
bool plane_offers(const struct plane *plane, uint32_t format, uint64_t modifier);
/* The value of its rotation for a layer's transform, or 0 if it cannot do that. */
uint32_t plane_rotation_for(const struct plane *plane, uint32_t transform);
/* As far as that can be told without a test. */
bool plane_suits(const struct plane *plane, const struct lamina_hal_layer *layer);

/* Does nothing for a property that it lacks. */
void plane_set(
	drmModeAtomicReq *request, const struct plane *plane, enum plane_property property, int64_t value);
/* Sets all but the framebuffer, the CRTC and the damage. */
void plane_place(drmModeAtomicReq *request, const struct plane *plane, const struct lamina_hal_layer *layer,
	int64_t z);
