#include "protocol/seat/constraints.h"
#include "pointer-constraints-unstable-v1-server.h"
#include "protocol/seat/private.h"
#include "protocol/surface/subsurface.h"

#include <stdlib.h>

/* The square of a distance that may be only rounding. */
#define ROUNDING 0.001

struct constraint {
	struct wl_resource *resource;
	struct surface_watch watch;
	struct wl_listener applied;
	bool locks, is_oneshot, is_spent;
	struct wishes {
		struct region *region; /* NULL for everywhere */
		struct point hint;
		bool has_hint;
	} pending, current;
};

static struct constraint *active;
static struct {
	struct surface_watch watch;
	struct point point;
} hint;

static void on_applied(struct wl_listener *listener, void *data)
{
	struct constraint *constraint = container_of(listener, struct constraint, applied);
	if (constraint->current.region != constraint->pending.region)
		layout_changed();
	region_assign(&constraint->current.region, constraint->pending.region);
	constraint->current = constraint->pending;
}

static struct constraint *constraint_of(struct surface *surface)
{
	struct wl_listener *listener = wl_signal_get(&surface->applied, on_applied);
	return listener ? container_of(listener, struct constraint, applied) : NULL;
}

static double bring_within(double value, int32_t start, int32_t end)
{
	return value < start ? start : value < end ? value : end - 1;
}

/* Returns the square of the distance, or a negative number if there is nowhere to go. */
static double find_nearest(const struct constraint *constraint, struct point point, struct point *nearest)
{
	const struct layer *layer = &constraint->watch.surface->layer;
	pixman_region32_t allowed;
	region_init_box(&allowed, layer_extent(layer));
	if (layer->input)
		pixman_region32_intersect(&allowed, &allowed, layer->input);
	if (constraint->current.region)
		pixman_region32_intersect(&allowed, &allowed, &constraint->current.region->pixels);
	int count;
	double least = -1;
	for (const pixman_box32_t *box = pixman_region32_rectangles(&allowed, &count); count-- > 0; box++) {
		struct point inside = { bring_within(point.x, box->x1, box->x2),
			bring_within(point.y, box->y1, box->y2) };
		double x = inside.x - point.x, y = inside.y - point.y;
		if (least < 0 || x * x + y * y < least) {
			least = x * x + y * y;
			*nearest = inside;
		}
	}
	pixman_region32_fini(&allowed);
	return least;
}

struct point constraints_confine(struct point point)
{
	find_nearest(active, point, &point);
	return point;
}

static void set_active(struct constraint *constraint, bool is_active)
{
	active = is_active ? constraint : NULL;
	if (is_active) {
		(constraint->locks ? zwp_locked_pointer_v1_send_locked
				   : zwp_confined_pointer_v1_send_confined)(constraint->resource);
		return;
	}
	constraint->is_spent = constraint->is_oneshot;
	(constraint->locks ? zwp_locked_pointer_v1_send_unlocked : zwp_confined_pointer_v1_send_unconfined)(
		constraint->resource);
	layout_changed();
}

void constraints_update(struct point point)
{
	struct surface *surface = pointer_surface();
	struct constraint *wanted =
		surface && surface_main(surface) == keyboard_focus() ? constraint_of(surface) : NULL;
	if (wanted && !(wanted == active && wanted->locks)) {
		double distance = wanted->is_spent ? -1 : find_nearest(wanted, point, &(struct point){ 0 });
		wanted = distance >= 0 && distance < ROUNDING ? wanted : NULL;
	}
	if (active && active != wanted)
		set_active(active, false);
	if (wanted && active != wanted)
		set_active(wanted, true);
}

enum restraint constraints_in_force(void)
{
	if (!active || !pointer_surface() || active->watch.surface != pointer_surface())
		return POINTER_FREE;
	return active->locks ? POINTER_LOCKED : POINTER_CONFINED;
}

bool constraints_take_hint(struct point *point)
{
	bool is_wanted = hint.watch.surface && hint.watch.surface == pointer_surface();
	surface_watch_set(&hint.watch, NULL);
	*point = hint.point;
	return is_wanted;
}

static void set_region(struct wl_client *client, struct wl_resource *resource, struct wl_resource *region)
{
	region_assign(&((struct constraint *)object_of(resource))->pending.region, region_of(region));
}

static void set_hint(struct wl_client *client, struct wl_resource *resource, wl_fixed_t x, wl_fixed_t y)
{
	struct wishes *pending = &((struct constraint *)object_of(resource))->pending;
	pending->hint = (struct point){ wl_fixed_to_double(x), wl_fixed_to_double(y) };
	pending->has_hint = true;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct constraint *constraint = object_of(resource);
	if (constraint == active) {
		active = NULL;
		if (constraint->watch.surface && constraint->current.has_hint &&
			find_nearest(constraint, constraint->current.hint, &hint.point) >= 0)
			surface_watch_set(&hint.watch, constraint->watch.surface);
		layout_changed();
	}
	if (constraint->watch.surface)
		wl_list_remove(&constraint->applied.link);
	surface_watch_set(&constraint->watch, NULL);
	region_assign(&constraint->pending.region, NULL);
	region_assign(&constraint->current.region, NULL);
	free(constraint);
}

static void create(struct wl_resource *manager, uint32_t id, struct surface *surface, struct region *region,
	uint32_t lifetime, bool locks)
{
	static const struct zwp_locked_pointer_v1_interface lock = {
		.destroy = request_destroy, .set_cursor_position_hint = set_hint, .set_region = set_region
	};
	static const struct zwp_confined_pointer_v1_interface confinement = { .destroy = request_destroy,
		.set_region = set_region };
	if (constraint_of(surface)) {
		resource_error(manager, ZWP_POINTER_CONSTRAINTS_V1_ERROR_ALREADY_CONSTRAINED,
			"the surface already has a lock or a confinement");
		return;
	}
	struct constraint *constraint = object_create(manager,
		locks ? &zwp_locked_pointer_v1_interface : &zwp_confined_pointer_v1_interface, id,
		locks ? (const void *)&lock : &confinement, sizeof *constraint, on_destroyed);
	if (!constraint)
		return;
	constraint->locks = locks;
	constraint->is_oneshot = lifetime != ZWP_POINTER_CONSTRAINTS_V1_LIFETIME_PERSISTENT;
	region_assign(&constraint->pending.region, region);
	region_assign(&constraint->current.region, region);
	surface_watch_set(&constraint->watch, surface);
	constraint->applied.notify = on_applied;
	wl_signal_add(&surface->applied, &constraint->applied);
	layout_changed();
}

static void lock_pointer(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *surface, struct wl_resource *pointer, struct wl_resource *region,
	uint32_t lifetime)
{
	create(manager, id, object_of(surface), region_of(region), lifetime, true);
}

static void confine_pointer(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *surface, struct wl_resource *pointer, struct wl_resource *region,
	uint32_t lifetime)
{
	create(manager, id, object_of(surface), region_of(region), lifetime, false);
}

bool constraints_create(struct wl_display *display)
{
	static const struct zwp_pointer_constraints_v1_interface implementation = {
		.destroy = request_destroy, .lock_pointer = lock_pointer, .confine_pointer = confine_pointer
	};
	static const struct global global = { &zwp_pointer_constraints_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
