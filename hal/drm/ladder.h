/* The ways to light a monitor, from the best down, and the search for the first that the driver takes. */
#pragma once

#include "hal/drm/output.h"

struct ladder {
	struct kms kms;
	const struct survey *survey;
	const drmModeConnector *connector;
	int crtc;                     /* the index of the one to try first */
	uint32_t other_crtcs;         /* a bit for each that is free */
	drmModeModeInfo best;         /* the wish, or else the preferred mode */
	drmModeModeInfo found;        /* that the monitor had when we came, or zeros */
	const struct format *format;  /* the wish, or NULL */
	int first_rung;               /* those above it have failed on screen */
	const struct output *present; /* if any, only what is better is sought */

	/* What the search found: an output for the caller to own, or NULL; and the errno of the first
	 * failure. */
	struct output *output;
	int rung, cause;
	bool is_best; /* in mode and format */
};

/* May block, and uses no host. Changes nothing on screen. */
void ladder_search(struct ladder *ladder);
