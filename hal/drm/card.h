/* A card, and the loop that brings its connectors to what is wanted of them. All that may block is done
 * by its worker, one job at a time; only flips are not. */
#pragma once

#include "hal/drm/monitor.h"

struct card {
	struct list link;
	const struct lamina_hal_host *host;
	char path[96];
	struct kms kms; /* its fd is negative while the card is closed */
	struct lamina_hal_watch *watch;
	struct worker *worker;
	struct monitor monitors[MAX_CONNECTORS]; /* in the order of the survey's connectors */

	bool is_setting_mode; /* the worker may hold locks that a flip needs, on any CRTC */
	bool is_active, is_urgent, is_gone;
	bool has_failed; /* to light a monitor, since the last survey */
	/* Why it is closed: an errno, or 0 if none of its connectors is to be used; and in words. */
	int cause;
	char fault[320];
	bool awaits_change; /* it is of no use as it is */
	struct backoff reopening;

	bool needs_survey;
	uint32_t to_probe;                      /* a bit for each monitor */
	uint32_t connector_ids[MAX_CONNECTORS]; /* a copy, for while the worker has the survey */
	struct survey survey;
	uint32_t spare_crtcs;   /* to be switched off */
	struct output *retired; /* to be destroyed */
};

/* It stays closed until its first review. NULL when out of memory. */
struct card *card_create(const struct lamina_hal_host *host, const char *path);
/* Disconnects its displays. */
void card_destroy(struct card *card);

/* Opens it if that is worth a try, and looks at it. `news` is the review's. */
void card_review(struct card *card, uint32_t news);
/* The kernel has reported a change of that connector, or with 0 of any. */
void card_note_change(struct card *card, uint32_t connector);
/* Starts the job that is next, unless one is under way. */
void card_advance(struct card *card);
/* Gives up the hardware, or takes it back. */
void card_set_active(struct card *card, bool active);
