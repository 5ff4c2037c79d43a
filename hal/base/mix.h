/* A sum of numbers that tells whether any of them has changed. It is no defence against a forger. */
#pragma once

#include "hal/base/box.h"

static inline uint64_t mix(uint64_t sum, uint64_t value)
{
	sum = (sum ^ value) * UINT64_C(0x9e3779b97f4a7c15);
	return sum ^ sum >> 29;
}

static inline uint64_t mix_box(uint64_t sum, struct box box)
{
	sum = mix(sum, (uint64_t)(uint32_t)box.x1 << 32 | (uint32_t)box.y1);
	return mix(sum, (uint64_t)(uint32_t)box.x2 << 32 | (uint32_t)box.y2);
}
