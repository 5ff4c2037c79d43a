/* Which views the user can see. A view is covered where it lies under something opaque, or under a window
 * that is not faded and takes the touches there. Menus and on-screen keyboards count for nothing: they
 * follow the focus, which follows this. */
#pragma once

#include "compositor/shell/view.h"

/* Call when layers have changed. */
void visibility_forget(void);
/* Works it out for all, so that it holds though the layers change. */
void visibility_keep(void);
/* Whether any part of it shows on its screen, lit or not. */
bool view_is_seen(struct view *view);
