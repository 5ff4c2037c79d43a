/* When to try again what has failed: after a second, and then twice as late each time, up to an hour. */
#pragma once

#include "hal/base/base.h"

/* Zeros mean at once. */
struct backoff {
	int64_t since, delay;
};

static inline void backoff_lengthen(struct backoff *backoff)
{
	*backoff = (struct backoff){ time_now(), CLAMP(2 * backoff->delay, SECOND, 3600 * SECOND) };
}

/* When it is urgent, a second is enough. */
static inline bool backoff_is_over(const struct backoff *backoff, bool is_urgent)
{
	return time_now() - backoff->since >= (is_urgent ? MIN(backoff->delay, SECOND) : backoff->delay);
}
