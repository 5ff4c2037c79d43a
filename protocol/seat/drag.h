/* Drag and drop. A client starts it with a button or a finger that is down; the compositor says what that
 * lies over, and shows the icon. */
#pragma once

#include "protocol/surface/surface.h"

/* What holds a drag, if not the finger of that id. */
enum { GRIP_NONE = -2, GRIP_POINTER = -1 };

/* Of its start and its end, layout_changed tells. */
int drag_grip(void);
struct layer *drag_icon(void); /* or NULL; its origin is to be at the pointer or the finger */
/* It lies over `point` of `surface`, which may be NULL. */
void drag_move(struct surface *surface, struct point point, int64_t time);
/* Ends the drag, if `grip` holds it. */
void drag_release(int grip, bool drops);
