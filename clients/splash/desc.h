/* The text files of a bootanimation.zip. The bytes need no terminator, and nothing is allocated. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/base/box.h"

enum { DESC_MAX_PARTS = 64, DESC_MAX_SIDE = 8192 };

struct desc_part {
	bool completes;      /* plays to its end even when the app is there */
	int32_t count;       /* 0: until the app is there */
	int32_t pause;       /* frames after each play */
	int32_t fade;        /* frames over which it fades once the app is there */
	uint32_t background; /* 0xRRGGBB */
	char folder[128];
};

struct desc {
	int32_t width, height, fps;
	int part_count;
	struct desc_part parts[DESC_MAX_PARTS];
};

/* desc.txt. The fault names the line. */
bool desc_parse(const uint8_t *bytes, size_t size, struct desc *desc, struct fault *fault);
/* trim.txt: where each of `count` frames lies in the animation. */
bool desc_parse_trims(
	const uint8_t *bytes, size_t size, struct box *trims, size_t count, struct fault *fault);
