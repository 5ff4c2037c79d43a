#include "protocol/surface/surface.h"
#include "protocol/surface/private.h"
#include "protocol/surface/subsurface.h"

#include <stdlib.h>

static void on_watched_destroyed(struct wl_listener *listener, void *data)
{
	surface_watch_set(container_of(listener, struct surface_watch, listener), NULL);
}

void surface_watch_set(struct surface_watch *watch, struct surface *surface)
{
	if (watch->surface)
		wl_list_remove(&watch->listener.link);
	watch->surface = surface;
	watch->listener.notify = on_watched_destroyed;
	if (surface)
		wl_signal_add(&surface->destroyed, &watch->listener);
}

bool surface_can_take_role(
	struct surface *surface, const struct surface_role *role, struct wl_resource *blamed, uint32_t code)
{
	if (surface->role_object || (surface->role && surface->role != role))
		return resource_error(
			blamed, code, "the surface already has the role of %s", surface->role->name);
	return true;
}

void surface_set_role(struct surface *surface, const struct surface_role *role, void *object)
{
	if (surface->gate)
		surface->gate->open(surface);
	surface->role = role;
	surface->role_object = object;
	if (!surface->layer.name[0])
		layer_set_name(&surface->layer, role->name);
}

void surface_end_role(struct surface *surface)
{
	surface->role_object = NULL;
	layer_set_parent(&surface->layer, NULL);
	surface->layer.placement = (struct layer_placement){ .alpha = 1 };
	layer_set_z(&surface->layer, 0);
	layout_changed();
}

void surface_follow_offset(struct surface *surface)
{
	struct layer_placement *placement = &surface->layer.placement;
	placement->x = coordinate_clamp((int64_t)placement->x + surface->current.offset_x);
	placement->y = coordinate_clamp((int64_t)placement->y + surface->current.offset_y);
}

static void attach(struct wl_client *client, struct wl_resource *resource, struct wl_resource *buffer,
	int32_t x, int32_t y)
{
	struct surface *surface = object_of(resource);
	if (wl_resource_get_version(resource) < WL_SURFACE_OFFSET_SINCE_VERSION) {
		surface->pending.offset_x = x;
		surface->pending.offset_y = y;
	} else if (x || y) {
		resource_error(resource, WL_SURFACE_ERROR_INVALID_OFFSET,
			"from version 5 on, attach takes no offset");
		return;
	}
	if (buffer && surface->role_object && surface->role->checks_attach &&
		!surface->role->check(surface, true))
		return;
	struct client_buffer *old = surface->attached;
	surface->attached = client_buffer_ref(object_of(buffer));
	surface->pending.attached = true;
	client_buffer_unref(old);
}

static struct surface_state *pending_of(struct wl_resource *resource)
{
	return &((struct surface *)object_of(resource))->pending;
}

static void damage(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	damage_list_add(&pending_of(resource)->surface_damage, box_at(x, y, width, height));
}

static void damage_buffer(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	damage_list_add(&pending_of(resource)->buffer_damage, box_at(x, y, width, height));
}

static void frame(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	resource_create_in(&pending_of(resource)->callbacks, resource, &wl_callback_interface, id, NULL);
}

static void set_opaque_region(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *region)
{
	pending_of(resource)->settings.opaque = region_largest_box(region_of(region));
}

static void set_input_region(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *region)
{
	region_assign(&pending_of(resource)->input, region_of(region));
}

static void set_buffer_transform(struct wl_client *client, struct wl_resource *resource, int32_t transform)
{
	if (transform < 0 || transform > TRANSFORM_FLIPPED_270)
		resource_error(
			resource, WL_SURFACE_ERROR_INVALID_TRANSFORM, "there is no transform %d", transform);
	else
		pending_of(resource)->settings.transform = (enum transform)transform;
}

static void set_buffer_scale(struct wl_client *client, struct wl_resource *resource, int32_t scale)
{
	if (scale < 1)
		resource_error(
			resource, WL_SURFACE_ERROR_INVALID_SCALE, "the scale %d is not positive", scale);
	else
		pending_of(resource)->settings.scale = scale;
}

static void offset(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y)
{
	pending_of(resource)->offset_x = x;
	pending_of(resource)->offset_y = y;
}

static struct box buffer_bounds(const struct client_buffer *buffer)
{
	return !buffer           ? (struct box){ 0 }
		: buffer->pixels ? gralloc_bounds(buffer->pixels)
				 : (struct box){ 0, 0, 1, 1 };
}

static bool check_size(const struct surface *surface, int32_t width, int32_t height)
{
	const struct surface_settings *settings = &surface->pending.settings;
	if ((width % settings->scale || height % settings->scale) && surface->role &&
		!surface->role->tolerates_odd_sizes)
		return resource_error(surface->resource, WL_SURFACE_ERROR_INVALID_SIZE,
			"a buffer of %dx%d is no multiple of the scale %d", width, height, settings->scale);
	bool swaps = transform_swaps(settings->transform);
	return viewport_check(surface, (swaps ? height : width) / settings->scale,
		(swaps ? width : height) / settings->scale);
}

bool surface_take_pending(struct surface *surface, struct surface_state *state)
{
	struct surface_state *pending = &surface->pending;
	if (pending->attached) {
		surface->buffer_width = buffer_bounds(surface->attached).x2;
		surface->buffer_height = buffer_bounds(surface->attached).y2;
	}
	if (!check_size(surface, surface->buffer_width, surface->buffer_height))
		return false;
	if (surface->role_object && surface->role->check &&
		!surface->role->check(surface, surface->buffer_width))
		return false;
	pending->buffer = client_buffer_hold(surface->attached);
	pending->committed = time_now();
	client_buffer_unref(surface->attached);
	surface->attached = NULL;
	surface_state_merge(state, pending);
	subsurfaces_parent_committed(surface);
	return true;
}

/* Only lamina_layers_v1 can say how video is encoded. As players do, this takes what a decoder gives in high
 * definition for BT.709. Cameras give YUYV, and keep to BT.601. */
static enum lamina_hal_encoding encoding_of(const struct surface *surface)
{
	const struct gralloc_buffer *pixels = surface->current.buffer->pixels;
	bool is_hd = pixels && format_plane_count(pixels->layout.format) > 1 && pixels->layout.height > 576;
	return is_hd && !surface->client->knows_layers ? LAMINA_HAL_BT709
						       : surface->current.settings.encoding;
}

static struct layer_content content_of(const struct surface *surface)
{
	const struct surface_state *state = &surface->current;
	const struct surface_settings *settings = &state->settings;
	if (!state->buffer)
		return (struct layer_content){ 0 };
	struct box bounds = buffer_bounds(state->buffer);
	bool swaps = transform_swaps(settings->transform);
	struct layer_content content = {
		.width = (swaps ? bounds.y2 : bounds.x2) / settings->scale,
		.height = (swaps ? bounds.x2 : bounds.y2) / settings->scale,
		.color = state->buffer->color,
		.transform = settings->transform,
		.encoding = encoding_of(surface),
		.guesses_encoding = !surface->client->knows_layers,
		.opaque = settings->opaque,
		.snaps = settings->knows_fractions,
	};
	if (!area_empty(settings->source)) {
		content.source =
			map_area((struct map){ .scale_x = settings->scale, .scale_y = settings->scale },
				settings->source);
		content.width = (int32_t)(settings->source.x2 - settings->source.x1);
		content.height = (int32_t)(settings->source.y2 - settings->source.y1);
	}
	if (settings->width) {
		content.width = coordinate_clamp(settings->width);
		content.height = coordinate_clamp(settings->height);
	}
	return content;
}

static void apply_damage(struct layer *layer, struct surface_state *state)
{
	for (int i = 0; i < state->buffer_damage.count; i++)
		layer_damage(layer, state->buffer_damage.boxes[i]);
	for (int i = 0; i < state->surface_damage.count && layer->buffer; i++) {
		struct box box = box_intersect(state->surface_damage.boxes[i], layer_extent(layer));
		if (!box_empty(box))
			layer_damage(layer, area_outer(map_area(layer_to_buffer(layer), area_of(box))));
	}
	state->buffer_damage.count = state->surface_damage.count = 0;
}

/* Whether the next state changes more than pixels: what the surface covers, or where it takes input. */
static bool changes_shape(const struct surface_state *now, const struct surface_state *next)
{
	const struct client_buffer *old = now->buffer, *buffer = next->attached ? next->buffer : old;
	if (next->offset_x || next->offset_y || next->input != now->input ||
		!box_equal(next->settings.opaque, now->settings.opaque))
		return true;
	if (!old || !buffer)
		return old != buffer;
	if (!old->pixels || !buffer->pixels)
		return old->pixels != buffer->pixels || old->color >> 24 != buffer->color >> 24;
	return old->pixels->layout.format != buffer->pixels->layout.format;
}

void surface_apply(struct surface *surface, struct surface_state *state)
{
	struct surface_state *current = &surface->current;
	struct layer *layer = &surface->layer;
	if (state->attached && !state->buffer && surface->role_object && surface->role->emptying)
		surface->role->emptying(surface);
	bool new_buffer = state->attached, is_reshaped = changes_shape(current, state);
	current->offset_x = current->offset_y = 0;
	surface_state_merge(current, state);

	struct layer_content content = content_of(surface);
	layer_set_buffer(layer, current->buffer ? current->buffer->pixels : NULL);
	/* Damage is in terms of the surface: under another mapping it says nothing of the buffer's tiles. */
	if (content.transform != layer->content.transform ||
		!area_equal(content.source, layer->content.source))
		layer_damage(layer, buffer_bounds(current->buffer));
	if (is_reshaped || content.width != layer->content.width || content.height != layer->content.height)
		surface_tree_changed(surface);
	layer->content = content;
	layer->input = current->input ? &current->input->pixels : &layer_input_everywhere;
	apply_damage(layer, current);

	frames_surface_applied(surface, new_buffer);
	subsurfaces_parent_applied(surface);
	if (surface->role_object && surface->role->applied)
		surface->role->applied(surface);
	wl_signal_emit(&surface->applied, surface);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct surface *surface = object_of(resource);
	/* Watches go first, so that nothing below sends events about a surface that the client has let go.
	 * One listener may end another, as a finger does its drag. */
	wl_signal_emit_mutable(&surface->destroyed, surface);
	if (surface->role_object && surface->role->orphaned)
		surface->role->orphaned(surface);
	subsurfaces_parent_destroyed(surface);
	if (surface->viewport)
		wl_resource_set_user_data(surface->viewport, NULL);
	frames_surface_finish(surface);
	layer_finish(&surface->layer);
	client_buffer_unref(surface->attached);
	surface_finish_commits(surface);
	surface_state_finish(&surface->pending);
	surface_state_finish(&surface->cached);
	surface_state_finish(&surface->current);
	client_refund(surface->client, QUOTA_SURFACES, 1);
	free(surface);
	layout_changed();
}

static void create_surface(struct wl_client *connection, struct wl_resource *resource, uint32_t id)
{
	static const struct wl_surface_interface implementation = {
		.destroy = request_destroy,
		.attach = attach,
		.damage = damage,
		.frame = frame,
		.set_opaque_region = set_opaque_region,
		.set_input_region = set_input_region,
		.commit = surface_commit,
		.set_buffer_transform = set_buffer_transform,
		.set_buffer_scale = set_buffer_scale,
		.damage_buffer = damage_buffer,
		.offset = offset,
	};
	struct client *client = client_from(connection);
	if (!client_charge(client, QUOTA_SURFACES, 1))
		return;
	struct surface *surface = object_create(
		resource, &wl_surface_interface, id, &implementation, sizeof *surface, on_destroyed);
	if (!surface) {
		client_refund(client, QUOTA_SURFACES, 1);
		return;
	}
	surface->client = client;
	layer_init(&surface->layer, "");
	surface->layer.owner = surface;
	surface->layer.budget = client->budget;
	surface_state_init(&surface->pending);
	surface_state_init(&surface->cached);
	surface_state_init(&surface->current);
	wl_list_init(&surface->stack);
	wl_list_insert(&surface->stack, &surface->stack_self);
	frames_surface_init(surface);
	wl_signal_init(&surface->applied);
	wl_signal_init(&surface->destroyed);
}

static const struct wl_compositor_interface compositor = { .create_surface = create_surface,
	.create_region = region_create };
struct global compositor_global = { &wl_compositor_interface, 5, .implementation = &compositor };
