/* Whether the apps have finished drawing. A picture that does not change proves little on a busy machine, so
 * time counts only as far as the apps were given a processor for it, and the picture is not still while one
 * of them owes an answer. */
#pragma once

#include "compositor/control/witness.h"
#include "compositor/supervisor/load.h"

struct stillness {
	/* The owner sets these, and zeroes the rest. */
	struct screen *screen; /* NULL for all, which allows no masks */
	int64_t duration;
	struct masks masks;
	int64_t at_least; /* of counted time in all */
	pid_t asker;      /* the process that waits, or 0 */

	int64_t counted; /* the time that the apps have had, while they owed no answer */
	int64_t next_look;
	char obstacle[DOUBT_SIZE]; /* why it is not still, as a sentence for people */

	/* The rest is private. */
	int64_t quiet; /* of that time, since the last change */
	int64_t began, looked_at, changed_at, asked_at;
	struct load load;
	enum { UNASKED, ASKED, OVERDUE, ANSWERED } ping;
	bool is_owed, is_terminal_busy;
	bool has_started_over;            /* for a late answer, since the last change */
	struct gralloc_buffer *last_seen; /* with masks */
	struct box last_change;
};

/* Returns true once it is still. Call it again at `next_look`, and on each screen_updated with that screen
 * as `fresh`, which is otherwise NULL. */
bool stillness_review(struct stillness *stillness, struct screen *fresh);
/* A picture may be still because its app has crashed; `obstacle` then says so. */
bool stillness_finds_crash(struct stillness *stillness);
/* Frees what it holds, and makes it as it was before the first review. */
void stillness_reset(struct stillness *stillness);
