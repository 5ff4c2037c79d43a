/* wl_compositor and wl_surface. A surface is a layer that a client draws; its role puts it in the tree. */
#pragma once

#include "protocol/changes.h"
#include "protocol/surface/frame.h"
#include "protocol/surface/surface_state.h"

struct surface;

/* The hooks may be NULL, and are called only while the role's object lives. */
struct surface_role {
	const char *name;
	/* At a commit, which may take effect much later. Returns false after it has posted an error. */
	bool (*check)(struct surface *surface, bool has_buffer);
	/* After the state of the surface and of its subsurfaces has been applied. */
	void (*applied)(struct surface *surface);
	/* Before a state is applied that takes the buffer away. */
	void (*emptying)(struct surface *surface);
	/* The surface is being destroyed before the role's object. */
	void (*orphaned)(struct surface *surface);
	bool checks_attach;       /* `check` is also asked as soon as a buffer is attached */
	bool tolerates_odd_sizes; /* that are no multiple of the buffer scale, as cursor themes have */
};

/* Holds a surface's commits back until their time. */
struct commit_gate {
	/* In place of a commit. It calls surface_commit_now, or else takes the pending state for
	 * surface_commit_late. */
	void (*committed)(struct surface *surface);
	/* Lets all through at once, since they are not meant for the role object that is about to come. */
	void (*open)(struct surface *surface);
};

struct surface {
	struct wl_resource *resource;
	struct client *client;
	struct layer layer; /* whose owner is the surface */

	struct client_buffer *attached;      /* until the commit; referenced but not held */
	int32_t buffer_width, buffer_height; /* as last committed; 0 without a buffer */
	/* `cached` is what a synchronized subsurface has committed. The offset in `current` is the last
	 * commit's, for the role to read. */
	struct surface_state pending, cached, current;
	bool has_cached;
	/* While a buffer of its cached state, or of its subsurfaces', has a fence pending. */
	struct {
		struct client_buffer *awaited; /* referenced */
		struct wl_listener signalled;
		struct surface_state *later; /* committed while it or its parent waits, or NULL */
	} fence;

	const struct surface_role *role; /* once set, for good */
	void *role_object;
	bool has_no_title_bar; /* as GTK tells, maybe before it has a role */
	struct wl_resource *viewport;
	int32_t preferred_scale;  /* that it has been told, or 0 */
	struct commit_gate *gate; /* or NULL */
	/* Its subsurfaces, and `stack_self` for itself, from the bottom up as the next commit will have them.
	 */
	struct wl_list stack, stack_self;
	/* Kept until surface_tree_changed, so that a new layout need not visit every subsurface there is. */
	struct {
		bool knows_bounds, knows_output;
		struct box bounds;
		uint32_t outputs;
	} tree;
	struct surface_frames frames;
	struct wl_signal applied, destroyed;
};

/* A pointer to a surface that becomes NULL when the surface goes. A zeroed one is NULL. */
struct surface_watch {
	struct surface *surface;
	struct wl_listener listener;
};

void surface_watch_set(struct surface_watch *watch, struct surface *surface);

/* A part may raise its version. */
extern struct global compositor_global;
/* Emitted with a surface whose `tree.outputs` has been worked out anew. */
extern struct wl_signal surface_placed;

bool viewporter_create(struct wl_display *display);
/* `scale_of` gives the scale for a surface on those outputs, which may be none. */
bool fractional_scale_create(struct wl_display *display, double (*scale_of)(uint32_t outputs));
/* Call when surfaces know their outputs. */
void fractional_scales_update(void);

/* If the surface has another role, or an object of this one, posts `code` on `blamed` and returns false. */
bool surface_can_take_role(
	struct surface *surface, const struct surface_role *role, struct wl_resource *blamed, uint32_t code);
void surface_set_role(struct surface *surface, const struct surface_role *role, void *object);
/* The role's object is gone: the surface leaves the screen. */
void surface_end_role(struct surface *surface);
/* For a role's `applied`: moves the layer by the offset of the commit. */
void surface_follow_offset(struct surface *surface);

/* The two halves of a commit. The first checks the pending state and merges it into `state`; it returns
 * false after it has posted an error. */
bool surface_take_pending(struct surface *surface, struct surface_state *state);
void surface_apply(struct surface *surface, struct surface_state *state);
/* For a gate. The second leaves `state` only what stays. */
void surface_commit_now(struct surface *surface);
void surface_commit_late(struct surface *surface, struct surface_state *state);
/* A buffer that applying `state` would show, and that a device is still writing; or NULL. */
struct client_buffer *surface_pending_buffer(struct surface *surface, const struct surface_state *state);

static inline bool surface_has_content(const struct surface *surface)
{
	return surface->current.buffer;
}

/* Whether a buffer is attached or committed. */
static inline bool surface_has_any_buffer(const struct surface *surface)
{
	return surface->attached || surface->buffer_width;
}
