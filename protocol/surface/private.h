/* Between the files of surfaces. */
#pragma once

#include "protocol/surface/subsurface.h"

/* The request. */
void surface_commit(struct wl_client *client, struct wl_resource *resource);
/* Applies what it has committed, unless that waits for its parent or for a fence. */
void surface_flush(struct surface *surface);
void surface_finish_commits(struct surface *surface);

/* Of what it and its subsurfaces have committed: that which waits, or `with_later` all of it. */
struct client_buffer *surface_tree_pending_buffer(struct surface *surface, bool with_later);
/* What they have committed meanwhile is next in line. */
void surface_tree_take_later(struct surface *surface);

/* The same two, for those that are applied with the parent. */
struct client_buffer *subsurfaces_pending_buffer(struct surface *parent, bool with_later);
void subsurfaces_take_later(struct surface *parent);
/* Whether the commit that will apply its cached state waits for a fence. */
bool subsurface_is_held_back(const struct surface *surface);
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
