/* Makes events of the health, and of displays and inputs that come and go, by comparing them with what was
 * last seen. */
#pragma once

#include "compositor/parts/scenes/events.h"

/* Looks only at what a section or a watcher wants. What it finds at a first look is news only as Lamina
 * starts. */
void machine_review(bool is_start);
void machine_list_state(event_visitor *visit, void *data);
void machine_finish(void);
