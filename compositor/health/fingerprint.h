/* Tells whether what an app shows on one screen changes. Only the pixels count, for an app may draw the same
 * picture again and again. */
#pragma once

#include "compositor/display/screen.h"
#include "compositor/supervisor/apps.h"

/* A zeroed one has not been taken yet. */
struct fingerprint {
	uint64_t activity, picture;
	bool is_taken, is_seen;
};

/* Call on screen_updated. Returns whether the picture is another than at the last call. */
bool fingerprint_renew(struct fingerprint *print, const struct app *app, const struct screen *screen);
