/* Between the files of surfaces. */
#pragma once

#include "protocol/surface/surface.h"

bool subsurface_is_synchronized(const struct surface *surface);
void subsurfaces_parent_committed(struct surface *parent);
void subsurfaces_parent_applied(struct surface *parent);
void subsurfaces_parent_destroyed(struct surface *parent);

void frames_surface_init(struct surface *surface);
void frames_surface_applied(struct surface *surface, bool new_buffer);
void frames_surface_finish(struct surface *surface);

/* Checks the viewport against a buffer of this size in surface units. */
bool viewport_check(const struct surface *surface, int32_t width, int32_t height);
