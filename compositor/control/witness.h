/* Whether what a test looks at can be believed: no app in it has crashed, and each still answers. */
#pragma once

#include "compositor/shell/view.h"
#include "hal/base/picture.h"

enum { DOUBT_SIZE = 256 };

/* What a test looks at, in pixels of the upright picture. */
struct sight {
	struct screen *screen;     /* NULL for all */
	struct box region;         /* empty for all */
	const struct masks *masks; /* or NULL */
};

/* A round of pings. */
struct inquiry {
	int64_t since;
	pid_t asker; /* the process that waits for it, or 0 */
};

/* Whether any of it shows there. */
bool witness_sees(struct view *view, struct sight sight);
/* Each returns true, with a sentence that names the app in `doubt`, if there is such a view. */
bool witness_finds_crash(struct sight sight, char doubt[DOUBT_SIZE]);
/* These also ask. Call them again once client_answered is emitted, or a moment later. */
bool witness_finds_silence(struct sight sight, struct inquiry inquiry, char doubt[DOUBT_SIZE]);
bool witness_is_silent(const struct view *view, struct inquiry inquiry, char doubt[DOUBT_SIZE]);

/* A program that takes no input may draw once and then sleep for good, and a test that has a window of its
 * own cannot answer while it waits for laminactl. Nor can one that Lamina has paused. */
bool witness_excuses(const struct client *client, pid_t asker);
