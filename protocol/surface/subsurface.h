/* wl_subcompositor, and what surface.c needs of it. */
#pragma once

#include "protocol/surface/surface.h"

bool subcompositor_create(struct wl_display *display);

bool subsurface_is_synchronized(const struct surface *surface);
void subsurfaces_parent_committed(struct surface *parent);
void subsurfaces_parent_applied(struct surface *parent);
void subsurfaces_parent_destroyed(struct surface *parent);

/* The surface at the top of its tree of subsurfaces. */
struct surface *surface_main(struct surface *surface);
/* What the surface and its mapped subsurfaces cover. */
struct box surface_tree_bounds(const struct surface *surface);
