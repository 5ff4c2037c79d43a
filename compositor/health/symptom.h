/* Something that is amiss only if it lasts. Its time is counted in looks, each a third of the limit after the
 * last. So a pause of the server, in which the apps may not have run either, counts as one look at most. */
#pragma once

#include "hal/loop.h"

enum { LOOKS_TO_LIMIT = 3 };

struct symptom {
	struct lamina_hal_timer timer; /* for the next look; its owner sets `expired` and `data` */
	int64_t limit;
	int looks; /* in a row, at which it was found */
};

/* Makes sure that a look will come. Another limit begins the count anew, and 0 ends it. */
static inline void symptom_watch(struct symptom *symptom, int64_t limit)
{
	if (limit != symptom->limit) {
		symptom->limit = limit;
		symptom->looks = 0;
		timer_set(&symptom->timer, 0);
	}
	if (limit && !symptom->timer.when)
		timer_set(&symptom->timer, time_now() + MAX(limit / LOOKS_TO_LIMIT, 10 * MILLISECOND));
}

static inline bool symptom_has_lasted(const struct symptom *symptom)
{
	return symptom->looks >= LOOKS_TO_LIMIT;
}

/* Call at a look. Returns whether it has now lasted for its limit. */
static inline bool symptom_count(struct symptom *symptom, bool is_found)
{
	symptom->looks = is_found ? MIN(symptom->looks + 1, LOOKS_TO_LIMIT) : 0;
	symptom_watch(symptom, symptom->limit);
	return symptom_has_lasted(symptom);
}
