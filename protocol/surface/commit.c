/* When a commit takes effect: at once, with that of its parent, or once devices have finished its buffers. */
#include "protocol/surface/private.h"

#include <stdlib.h>

static struct client_buffer *find_pending(
	struct surface *surface, const struct surface_state *state, bool with_later)
{
	if (!surface->client->used[QUOTA_DMABUFS] || (state->attached && !state->buffer))
		return NULL;
	return client_buffer_is_pending(state->buffer) ? state->buffer
						       : subsurfaces_pending_buffer(surface, with_later);
}

struct client_buffer *surface_pending_buffer(struct surface *surface, const struct surface_state *state)
{
	return find_pending(surface, state, false);
}

struct client_buffer *surface_tree_pending_buffer(struct surface *surface, bool with_later)
{
	const struct surface_state *later = with_later ? surface->fence.later : NULL;
	return find_pending(surface, later && later->attached ? later : &surface->cached, with_later);
}

static void on_signalled(struct wl_listener *listener, void *buffer)
{
	struct surface *surface = container_of(listener, struct surface, fence.signalled);
	if (buffer == surface->fence.awaited)
		surface_flush(surface);
}

static void await(struct surface *surface, struct client_buffer *buffer)
{
	struct client_buffer *old = surface->fence.awaited;
	surface->fence.awaited = client_buffer_ref(buffer);
	surface->fence.signalled.notify = on_signalled;
	if (buffer && !old)
		wl_signal_add(&buffer_signalled, &surface->fence.signalled);
	else if (old && !buffer)
		wl_list_remove(&surface->fence.signalled.link);
	client_buffer_unref(old);
}

static void drop_later(struct surface *surface)
{
	if (surface->fence.later)
		surface_state_finish(surface->fence.later);
	free(surface->fence.later);
	surface->fence.later = NULL;
}

void surface_tree_take_later(struct surface *surface)
{
	if (surface->fence.later) {
		surface_state_merge(&surface->cached, surface->fence.later);
		surface->has_cached = true;
		drop_later(surface);
	}
	subsurfaces_take_later(surface);
}

/* A frame that waits gives way only to one that is ready. Or else a client that stays ahead of its GPU would
 * never be seen. */
void surface_flush(struct surface *surface)
{
	if (subsurface_is_synchronized(surface)) {
		if ((surface->fence.awaited || surface->fence.later) && !subsurface_is_held_back(surface))
			surface_tree_take_later(surface);
		await(surface, NULL);
		return;
	}
	while (surface->has_cached) {
		if (surface->fence.later && !surface_tree_pending_buffer(surface, true))
			surface_tree_take_later(surface);
		bool has_waited = surface->fence.awaited || surface->fence.later;
		await(surface, surface_tree_pending_buffer(surface, false));
		if (surface->fence.awaited)
			return;
		surface->has_cached = false;
		surface_apply(surface, &surface->cached);
		if (has_waited)
			surface_tree_take_later(surface);
	}
}

/* The state that its next commit goes into, or NULL when out of memory. */
static struct surface_state *next_state(struct surface *surface)
{
	struct surface_state **later = &surface->fence.later;
	if (*later || !(surface->fence.awaited || subsurface_is_held_back(surface)))
		return *later ? *later : &surface->cached;
	if ((*later = malloc(sizeof **later)))
		surface_state_init(*later);
	else
		client_no_memory(wl_resource_get_client(surface->resource));
	return *later;
}

void surface_commit_now(struct surface *surface)
{
	struct surface_state *next = next_state(surface);
	if (!next || !surface_take_pending(surface, next)) {
		drop_later(surface);
		return;
	}
	surface->has_cached = true;
	surface_flush(surface);
}

void surface_commit_late(struct surface *surface, struct surface_state *state)
{
	struct surface_state *next = next_state(surface);
	if (!next)
		return;
	surface_state_merge(next, state);
	surface->has_cached = true;
	surface_flush(surface);
}

void surface_commit(struct wl_client *client, struct wl_resource *resource)
{
	struct surface *surface = object_of(resource);
	(surface->gate ? surface->gate->committed : surface_commit_now)(surface);
}

void surface_finish_commits(struct surface *surface)
{
	await(surface, NULL);
	drop_later(surface);
}
