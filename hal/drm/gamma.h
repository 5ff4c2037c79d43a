/* A CRTC's gamma table. These may block, and use no host. */
#pragma once

#include "hal/drm/output.h"

/* Its entries, or 0 if there is none. */
int32_t gamma_size(struct kms kms, uint32_t crtc);
/* Loads the output's ramps, or without any a straight line. Returns 0 or a negative errno. */
int gamma_load(const struct output *output);
