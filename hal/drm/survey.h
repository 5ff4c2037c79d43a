/* What a card is doing now. Taking a survey can block for as long as a monitor takes to answer. */
#pragma once

#include "hal/base/base.h"

#include <xf86drmMode.h>

/* A mask has as many bits. */
enum { MAX_CRTCS = 32, MAX_CONNECTORS = 32 };

struct kms {
	int fd;
	bool is_atomic;
	bool wipes_memory;     /* in a mode set, after the first page has been put there */
	bool lacks_hot_spot;   /* a virtual machine's viewer would put a cursor in the wrong place */
	bool scans_memory;     /* it takes damage clips only to let a laptop's panel refresh itself */
	bool keeps_format;     /* until the CRTC is switched off, whatever a commit says; nor has any plane a
				  pitch */
	bool multiplies_alpha; /* once more, which darkens what is translucent */
	bool garbles_turns; /* vkms of Linux 6.12 takes any rotation, and then reaches beyond its buffers */
	uint64_t device_number;
};

struct survey {
	uint32_t to_probe; /* given: the connectors whose monitors are asked anew */
	bool is_there, is_master;
	bool was_regained; /* another may have been master meanwhile */
	int crtc_count;
	drmModeCrtc crtcs[MAX_CRTCS];
	/* A connector keeps its place for as long as it exists, and for one survey after that. */
	struct sighting {
		uint32_t id;                 /* 0 for a free place */
		drmModeConnector *connector; /* NULL once it is gone */
		uint32_t possible_crtcs;
		int crtc; /* the index of the one that lights it, or -1 */
	} connectors[MAX_CONNECTORS];
};

/* Brings it up to date, and becomes master if it can. It starts as zeros. */
void survey_take(struct survey *survey, int fd);
void survey_finish(struct survey *survey);

/* Gives a CRTC to as many of the `wanted` connectors as can have one, and -1 to the others. `crtcs` comes
 * with the pairs to keep, which are parted only if that lights one more. */
void survey_match(const struct survey *survey, uint32_t wanted, int crtcs[MAX_CONNECTORS]);
