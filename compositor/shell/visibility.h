/* Which views the user can see. A view is covered where it lies under something opaque, or under a window
 * that is not faded and takes the touches there. Menus and the on-screen keyboard follow the focus, which
 * follows this. So menus count for nothing, and the keyboard does not cover the view that it serves. */
#pragma once

#include "compositor/shell/view.h"

/* Call when layers have changed, with the view that has the keys, or NULL. */
void visibility_forget(const struct view *typed_into);
/* Whether any part of it shows on its screen, lit or not. */
bool view_is_seen(struct view *view);
