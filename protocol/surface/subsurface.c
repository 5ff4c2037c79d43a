#include "protocol/surface/subsurface.h"
#include "protocol/surface/private.h"

#include <stdlib.h>

struct subsurface {
	struct wl_resource *resource;
	struct surface *surface, *parent; /* either is NULL once it is gone */
	struct wl_list link;              /* in the parent's stack */
	/* All are state of the parent: as asked for, as of its commit, and of one behind that which waits. */
	struct spot {
		int32_t x, y, z;
		bool moved, added;
	} pending, committed, later;
	bool synchronized;
};

struct wl_signal surface_placed = EMPTY_SIGNAL(surface_placed);

static const struct surface_role role;

static struct subsurface *subsurface_of(const struct surface *surface)
{
	return surface->role == &role ? surface->role_object : NULL;
}

static struct surface *parent_of(const struct surface *surface)
{
	const struct subsurface *subsurface = subsurface_of(surface);
	return subsurface ? subsurface->parent : NULL;
}

#define for_each_child(child, parent) \
	wl_list_for_each (child, &(parent)->stack, link) \
		if (&(child)->link != &(parent)->stack_self)

struct surface *surface_main(struct surface *surface)
{
	while (parent_of(surface))
		surface = parent_of(surface);
	return surface;
}

void surface_tree_changed(struct surface *surface)
{
	for (; surface; surface = parent_of(surface))
		surface->tree.knows_bounds = surface->tree.knows_output = false;
	layout_changed();
}

struct box surface_tree_bounds(struct surface *surface)
{
	if (surface->tree.knows_bounds)
		return surface->tree.bounds;
	struct box bounds = layer_extent(&surface->layer);
	const struct subsurface *child;
	for_each_child (child, surface) {
		const struct layer *layer = &child->surface->layer;
		if (!layer->parent || !surface_has_content(child->surface))
			continue;
		struct box box = surface_tree_bounds(child->surface);
		bounds = box_union(bounds,
			box_at((int64_t)box.x1 + layer->placement.x, (int64_t)box.y1 + layer->placement.y,
				box_width(box), box_height(box)));
	}
	surface->tree.knows_bounds = true;
	surface->tree.bounds = bounds;
	return bounds;
}

void surface_tree_update_outputs(struct surface *surface, uint32_t (*outputs_of)(struct layer *layer))
{
	uint32_t outputs = outputs_of(&surface->layer);
	if (surface->tree.knows_output && surface->tree.outputs == outputs)
		return;
	surface->tree.knows_output = true;
	surface->tree.outputs = outputs;
	wl_signal_emit(&surface_placed, surface);
	frames_surface_enter(surface, surface_has_content(surface) ? outputs : 0);
	const struct subsurface *child;
	for_each_child (child, surface) {
		surface_tree_update_outputs(child->surface, outputs_of);
		/* laminactl can give it a parent that goes its own way. */
		const struct layer *holder = child->surface->layer.parent;
		if (!child->surface->tree.knows_output || (holder && holder != &surface->layer))
			surface->tree.knows_output = false;
	}
}

bool subsurface_is_synchronized(const struct surface *surface)
{
	for (; parent_of(surface); surface = parent_of(surface))
		if (subsurface_of(surface)->synchronized)
			return true;
	return false;
}

static void apply_cached(struct surface *surface)
{
	if (surface->fence.awaited)
		return;
	if (surface->has_cached) {
		surface->has_cached = false;
		surface_apply(surface, &surface->cached);
	} else if (subsurface_is_synchronized(surface)) {
		subsurfaces_parent_applied(surface);
	}
}

bool subsurface_is_held_back(const struct surface *surface)
{
	for (; surface->client->used[QUOTA_DMABUFS] && subsurface_is_synchronized(surface);
		surface = parent_of(surface))
		if (parent_of(surface)->fence.awaited)
			return true;
	return false;
}

static bool goes_with_parent(const struct surface *surface)
{
	return !surface->fence.awaited && (surface->has_cached || subsurface_is_synchronized(surface));
}

struct client_buffer *subsurfaces_pending_buffer(struct surface *parent, bool with_later)
{
	struct client_buffer *found = NULL;
	int64_t visits = 0;
	const struct subsurface *child;
	for_each_child (child, parent) {
		visits++;
		if (!found && goes_with_parent(child->surface))
			found = surface_tree_pending_buffer(child->surface, with_later);
	}
	client_charge_visits(parent->client, visits);
	return found;
}

static void move_spot(struct spot *to, struct spot *from)
{
	*to = (struct spot){ from->x, from->y, from->z, from->moved || to->moved, true };
	from->moved = from->added = false;
}

void subsurfaces_take_later(struct surface *parent)
{
	struct subsurface *child;
	for_each_child (child, parent) {
		if (child->later.added)
			move_spot(&child->committed, &child->later);
		if (goes_with_parent(child->surface))
			surface_tree_take_later(child->surface);
	}
}

void subsurfaces_parent_committed(struct surface *parent)
{
	int32_t z = 0;
	int64_t visits = 0;
	for (struct wl_list *link = parent->stack.next; link != &parent->stack_self; link = link->next)
		z--;
	struct subsurface *child;
	for_each_child (child, parent) {
		child->pending.z = z++;
		move_spot(parent->fence.later ? &child->later : &child->committed, &child->pending);
		visits++;
	}
	client_charge_visits(parent->client, visits);
}

void subsurfaces_parent_applied(struct surface *parent)
{
	int64_t visits = 0;
	struct subsurface *child;
	for_each_child (child, parent) {
		struct layer *layer = &child->surface->layer;
		struct spot *spot = &child->committed;
		visits++;
		if (!spot->added)
			continue;
		if (!layer->parent || layer->z != spot->z ||
			(spot->moved && (layer->placement.x != spot->x || layer->placement.y != spot->y)))
			surface_tree_changed(child->surface);
		if (!layer->parent)
			layer_set_parent(layer, &parent->layer);
		layer_set_z(layer, spot->z);
		if (spot->moved) {
			layer->placement.x = spot->x;
			layer->placement.y = spot->y;
			spot->moved = false;
		}
		apply_cached(child->surface);
	}
	client_charge_visits(parent->client, visits);
}

static void leave_parent(struct subsurface *subsurface)
{
	if (!subsurface->parent)
		return;
	surface_tree_changed(subsurface->surface);
	link_remove(&subsurface->link);
	subsurface->parent = NULL;
	layer_set_parent(&subsurface->surface->layer, NULL);
	frames_surface_set_main(subsurface->surface, true);
}

void subsurfaces_parent_destroyed(struct surface *parent)
{
	wl_list_remove(&parent->stack_self);
	struct subsurface *child, *next;
	wl_list_for_each_safe (child, next, &parent->stack, link)
		leave_parent(child);
}

static void on_applied(struct surface *surface)
{
	surface->layer.placement.hidden = !surface_has_content(surface);
	surface_follow_offset(surface);
}

static void on_orphaned(struct surface *surface)
{
	struct subsurface *subsurface = surface->role_object;
	leave_parent(subsurface);
	subsurface->surface = NULL;
}

static const struct surface_role role = {
	.name = "subsurface", .applied = on_applied, .orphaned = on_orphaned
};

static void set_position(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y)
{
	struct subsurface *subsurface = object_of(resource);
	subsurface->pending.x = coordinate_clamp(x);
	subsurface->pending.y = coordinate_clamp(y);
	subsurface->pending.moved = true;
}

static void place(struct subsurface *subsurface, struct surface *sibling, bool above)
{
	if (!subsurface->parent)
		return;
	if (sibling == subsurface->surface ||
		(sibling != subsurface->parent && parent_of(sibling) != subsurface->parent)) {
		resource_error(subsurface->resource, WL_SUBSURFACE_ERROR_BAD_SURFACE,
			"that is neither a sibling nor the parent");
		return;
	}
	struct wl_list *neighbour =
		sibling == subsurface->parent ? &sibling->stack_self : &subsurface_of(sibling)->link;
	wl_list_remove(&subsurface->link);
	wl_list_insert(above ? neighbour : neighbour->prev, &subsurface->link);
}

static void place_above(struct wl_client *client, struct wl_resource *resource, struct wl_resource *sibling)
{
	place(object_of(resource), object_of(sibling), true);
}

static void place_below(struct wl_client *client, struct wl_resource *resource, struct wl_resource *sibling)
{
	place(object_of(resource), object_of(sibling), false);
}

static void set_sync(struct wl_client *client, struct wl_resource *resource)
{
	((struct subsurface *)object_of(resource))->synchronized = true;
}

static void set_desync(struct wl_client *client, struct wl_resource *resource)
{
	struct subsurface *subsurface = object_of(resource);
	subsurface->synchronized = false;
	if (subsurface->surface)
		surface_flush(subsurface->surface);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct subsurface *subsurface = object_of(resource);
	leave_parent(subsurface);
	if (subsurface->surface)
		surface_end_role(subsurface->surface);
	free(subsurface);
}

static int levels_below(const struct surface *surface)
{
	int levels = 0;
	const struct subsurface *child;
	for_each_child (child, surface) {
		int below = levels_below(child->surface) + 1;
		levels = MAX(levels, below);
	}
	return levels;
}

static bool can_adopt(struct wl_resource *resource, const struct surface *parent, struct surface *surface)
{
	int levels = levels_below(surface);
	for (; parent; parent = parent_of(parent), levels++)
		if (parent == surface)
			return resource_error(resource, WL_SUBCOMPOSITOR_ERROR_BAD_SURFACE,
				"a surface cannot be its own ancestor");
	if (levels > MAX_TREE_DEPTH)
		return client_over_limit(surface->client, "levels of subsurfaces", MAX_TREE_DEPTH);
	return surface_can_take_role(surface, &role, resource, WL_SUBCOMPOSITOR_ERROR_BAD_SURFACE);
}

static void get_subsurface(struct wl_client *client, struct wl_resource *resource, uint32_t id,
	struct wl_resource *surface_resource, struct wl_resource *parent_resource)
{
	static const struct wl_subsurface_interface implementation = {
		.destroy = request_destroy,
		.set_position = set_position,
		.place_above = place_above,
		.place_below = place_below,
		.set_sync = set_sync,
		.set_desync = set_desync,
	};
	struct surface *surface = object_of(surface_resource), *parent = object_of(parent_resource);
	if (!can_adopt(resource, parent, surface))
		return;
	struct subsurface *subsurface = object_create(
		resource, &wl_subsurface_interface, id, &implementation, sizeof *subsurface, on_destroyed);
	if (!subsurface)
		return;
	subsurface->surface = surface;
	subsurface->parent = parent;
	subsurface->synchronized = true;
	wl_list_insert(parent->stack.prev, &subsurface->link);
	surface_set_role(surface, &role, subsurface);
	frames_surface_set_main(surface, false);
	surface_tree_changed(surface);
	surface->layer.placement.hidden = !surface_has_content(surface);
}

bool subcompositor_create(struct wl_display *display)
{
	static const struct wl_subcompositor_interface implementation = { .destroy = request_destroy,
		.get_subsurface = get_subsurface };
	static const struct global global = { &wl_subcompositor_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
