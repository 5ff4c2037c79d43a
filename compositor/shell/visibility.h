/* Which views the user can see. Whatever is opaque, or takes the touches at a place, covers what is beneath.
 * Menus and on-screen keyboards cover nothing: they follow the focus, which follows this. */
#pragma once

#include "compositor/shell/view.h"

/* What lies above, in a search from the top down. Past a limit more boxes are left out, as each costs time in
 * proportion. */
void cover_add(pixman_region32_t *cover, struct box box);
bool region_holds(const pixman_region32_t *region, struct box box);

/* Call when layers have changed. */
void visibility_forget(void);
/* Whether any part of it shows, be the screen lit or not. */
bool view_is_seen_on(struct view *view, struct screen *screen);
bool view_is_seen(struct view *view);
