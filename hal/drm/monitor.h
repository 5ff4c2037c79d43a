/* A connector of a card: what is wanted of it, and the output that lights it. */
#pragma once

#include "hal/drm/backoff.h"
#include "hal/drm/ladder.h"

struct monitor {
	struct card *card;
	const struct sighting *sighting; /* the worker's while that is busy */
	char name[32];
	bool is_wanted; /* it is enabled, and something is plugged in */
	bool is_left_off;
	bool was_found_lit; /* and no other monitor has been sensed since */
	int crtc;           /* the index of the one that is meant for it, or -1 */

	struct ladder ladder;
	bool needs_search;
	struct backoff searching;
	bool belied_test; /* a commit has failed on screen */
	int first_cause;  /* why the best rung is not used, or 0 */

	struct output *output; /* or NULL, and then the rest means nothing */
	int rung;
	bool is_best;
	bool is_on;  /* as the host wants it */
	int page;    /* the latest that was posted since the power changed, or -1 */
	bool is_set; /* the hardware has the mode, so a flip will do */
	bool was_shown;
	int refusals;                                       /* in a row */
	enum { OWES_NOTHING, OWES_FLIP, OWES_COMMIT } owes; /* what ends the post on its way */
	int64_t flipped_at;
	uint64_t vblank_count;
	struct backoff flipping; /* after a flip that was never reported */
	bool is_on_planes;       /* the latest post was, so `page` is not the picture */
	uint32_t missed_planes;  /* that another monitor had when a test failed */
	struct backoff allocating;
	int64_t spare_bytes, spare_until; /* beyond what is kept for pages, as lately found */

	struct gamma_change {
		bool is_due;     /* the hardware lacks what the output has, or what `ramps` has */
		bool is_new;     /* `ramps` is to take the place of the output's */
		uint16_t *ramps; /* or NULL */
		int result;      /* the worker's */
	} gamma;

	bool needs_commit;
	bool awaits_turn; /* a flip would do, once the worker is idle */
	struct commit {
		bool is_on;
		int page, result;
		uint64_t vblank_count, vblank_time;
		bool had_planes;
	} commit;
};

/* After a survey: notes what is plugged in and what the configuration says. With `senses_one`, some connector
 * of the card has a monitor for certain. Returns whether it is enabled. */
bool monitor_read(struct monitor *monitor, bool senses_one);
/* After the CRTCs have been matched: notes what has to be done for it. */
void monitor_review(struct monitor *monitor, bool is_urgent);
/* Disconnects its display, whose output the card is left to destroy. */
void monitor_retire(struct monitor *monitor);
/* The same, and it starts again from the best rung with no trouble. */
void monitor_forget(struct monitor *monitor);

/* Gives the card's worker the job that `needs_search` asks for. */
void monitor_start_search(struct monitor *monitor, uint32_t free_crtcs);
/* After a commit that was to light it, with 0 or its errno. It may step down. */
void monitor_judge(struct monitor *monitor, int cause);
