/* Between the files of surfaces. */
#pragma once

#include "protocol/surface/surface.h"

/* The request. */
void surface_commit(struct wl_client *client, struct wl_resource *resource);
/* Applies what it has committed, unless that waits for its parent or for a fence. */
void surface_flush(struct surface *surface);
void surface_finish_commits(struct surface *surface);

struct client_buffer *subsurfaces_pending_buffer(struct surface *parent);
bool subsurface_is_synchronized(const struct surface *surface);
void subsurfaces_parent_committed(struct surface *parent);
void subsurfaces_parent_applied(struct surface *parent);
void subsurfaces_parent_destroyed(struct surface *parent);
void surface_tree_update_outputs(struct surface *surface, uint32_t (*outputs_of)(struct layer *layer));

void frames_surface_init(struct surface *surface);
void frames_surface_set_main(struct surface *surface, bool is_main);
void frames_surface_enter(struct surface *surface, uint32_t outputs);
void frames_surface_applied(struct surface *surface, bool new_buffer);
void frames_surface_finish(struct surface *surface);

/* Checks the viewport against a buffer of this size in surface units. */
bool viewport_check(const struct surface *surface, int32_t width, int32_t height);
