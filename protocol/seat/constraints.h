/* pointer-constraints. A lock or a confinement holds only while its surface has the pointer and the keys, so
 * a touch on anything else ends it. Points are in the space of the pointer's surface. */
#pragma once

#include "protocol/surface/surface.h"

enum restraint { POINTER_FREE, POINTER_CONFINED, POINTER_LOCKED };

bool constraints_create(struct wl_display *display);
/* Call once the pointer or the keys may have moved. Of a client's changes, layout_changed tells. */
void constraints_update(struct point point);
enum restraint constraints_in_force(void);
/* The nearest that a confined pointer may go. */
struct point constraints_confine(struct point point);
/* Once after a lock has ended: whether its client wants the pointer somewhere, and where. */
bool constraints_take_hint(struct point *point);
