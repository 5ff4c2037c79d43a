/* [on idle] and [on active]. The time stands still for whatever holds `blank-after` back. */
#pragma once

#include "compositor/parts/scenes/events.h"

void idleness_start(void);
void idleness_finish(void);
/* Call for what somebody does; `depth` is that of its cause. Returns whether it has ended idleness, and [on
 * active] has changed what shows. */
bool idleness_note_activity(int depth);
/* Call once the screens have run, and when the book is another. */
void idleness_review(void);
void idleness_list_state(event_visitor *visit, void *data);
