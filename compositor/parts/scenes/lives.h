/* Makes events of what becomes of the apps, and knows which of those a section has brought about. */
#pragma once

#include "compositor/parts/scenes/events.h"
#include "compositor/supervisor/apps.h"

void lives_start(void);
void lives_finish(void);
void lives_list_state(event_visitor *visit, void *data);

/* What follows from starting or ending it now has that depth. */
void lives_note_cause(const struct app *app, int depth);
/* Of what an errand asks for; 0 for any other client, and for NULL. */
int lives_depth_of(const struct client *client);
/* Of what the apps have just been made to do, or 0. */
int lives_recent_depth(void);
