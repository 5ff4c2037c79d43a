/* `reset-after`: an app that has been used, and then left alone, starts afresh for the next visitor. */
#pragma once

#include "compositor/supervisor/apps.h"

/* Call for input to `app`, which may be NULL. Mere motion prolongs a visit, and begins none. */
void visits_note(struct app *app, bool is_motion);
/* Resets it now, and the keyboards with it. Returns whether it is started afresh: one on demand is only
 * stopped. */
bool visits_end(struct app *app);
/* Call when the apps' settings have changed. */
void visits_review(void);
/* Call after the screens have run: a reset waits while they show an inhibitor of its app. */
void visits_follow_films(void);
