/* [on time], by the wall clock and the machine's time zone, and [on every], from Lamina's start. */
#pragma once

#include "compositor/parts/scenes/events.h"

void schedule_start(void);
void schedule_finish(void);
/* Call once the book is another, and the apps are there. It takes up the state that the last week has left,
 * with what restore_note has been given. */
void schedule_begin(void);
void schedule_list_state(event_visitor *visit, void *data);
