/* wl_subcompositor. */
#pragma once

#include "protocol/surface/surface.h"

bool subcompositor_create(struct wl_display *display);

/* The surface at the top of its tree of subsurfaces. */
struct surface *surface_main(struct surface *surface);
/* What the surface and its mapped subsurfaces cover. */
struct box surface_tree_bounds(struct surface *surface);
/* The surface has another shape, place or parent. Implies layout_changed. */
void surface_tree_changed(struct surface *surface);
/* Whether its commits wait for those of a parent. False for any other surface. */
bool subsurface_is_synchronized(const struct surface *surface);
