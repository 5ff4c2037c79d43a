#include "compositor/shell/view.h"
#include "compositor/supervisor/apps.h"

struct wl_list views[VIEW_KINDS] = { EMPTY_LIST(views[0]), EMPTY_LIST(views[1]), EMPTY_LIST(views[2]) };

void view_init(struct view *view, enum view_kind kind, struct layer *layer, struct client *client)
{
	*view = (struct view){
		.kind = kind, .layer = layer, .client = client, .home = screens, .last_z = INT32_MIN
	};
	if (client) {
		view->app = client->app;
		view->surface = layer->owner;
	}
	layer->tag = view;
	wl_list_insert(views[kind].prev, &view->link);
	wl_list_init(&view->used_link);
	layout_changed();
}

void view_finish(struct view *view)
{
	view->layer->tag = NULL;
	layer_watch_set(&view->given_parent, NULL);
	wl_list_remove(&view->link);
	wl_list_remove(&view->used_link);
	layout_changed();
}

static void renew(struct view *view)
{
	wl_list_remove(&view->link);
	wl_list_insert(views[view->kind].prev, &view->link);
	layer_set_parent(view->layer, view->layer->parent);
}

void view_show(struct view *view)
{
	view->is_shown = view->is_new = true;
	renew(view);
}

void view_raise(struct view *view)
{
	uint64_t own_age = view->layer->own_age;
	renew(view);
	view->layer->own_age = own_age;
	layout_changed();
}

void view_place_in(struct view *view, enum stratum stratum)
{
	struct layer *given = view->given_parent.layer;
	if (!given || !screen_holding(given)) {
		view->override.fields &= ~(unsigned)LAYER_PARENT;
		layer_watch_set(&view->given_parent, given = NULL);
	}
	if (view->parent)
		layer_put_above(view->layer, view->parent->layer);
	else if (given)
		layer_move(view->layer, given);
	else
		layer_move(view->layer,
			&view->home->strata[view->presence == VIEW_PRESENT ? stratum : STRATUM_DORMANT]);
}

void view_place(struct view *view, enum stratum stratum, int32_t z, struct layer_placement placement)
{
	view_place_in(view, stratum);
	if (!view->parent)
		layer_set_z(view->layer, view->override.fields & LAYER_Z ? view->override.z : z);
	placement_apply(&placement, &view->override);
	placement.ignores_input |= view->presence != VIEW_PRESENT;
	/* Within another's layer, it cannot lie beneath all. */
	placement.hidden |= view->presence == VIEW_ABSENT ||
		(view->presence == VIEW_DORMANT && view->given_parent.layer) ||
		(view->parent && view->parent->layer->placement.hidden);
	/* Its rule has gone, and it would jump to the first display while it exits. */
	placement.hidden |= view->app && view->app->is_removed && !loop_is_quitting();
	view->layer->placement = placement;
}

struct box view_expect(struct view *view, struct box size, struct box told, struct box drawn)
{
	if (!box_empty(told) && (box_equal(told, size) || view->knows != SHORTFALL_OF_ALL_ITS_ROOM)) {
		view->shortfall[0] = MAX(told.x2 - drawn.x2, 0);
		view->shortfall[1] = MAX(told.y2 - drawn.y2, 0);
		view->knows = box_equal(told, size) ? SHORTFALL_OF_ALL_ITS_ROOM : SHORTFALL_GUESSED;
	}
	if (view->knows == SHORTFALL_UNKNOWN)
		return drawn;
	return (struct box){ 0, 0, MAX(size.x2 - view->shortfall[0], 0),
		MAX(size.y2 - view->shortfall[1], 0) };
}

static struct box on_screen(const struct view *view, struct box box)
{
	const struct layer *layer = view->layer;
	if (!box_empty(layer->placement.crop))
		box = box_intersect(box, layer->placement.crop);
	if (!box_empty(box))
		box = box_intersect(map_box(layer_to_root(layer), box), layer_extent(&view->home->root));
	return box_empty(box) ? (struct box){ 0 } : box;
}

void view_set_filled(struct view *view, struct box drawn, struct box filled)
{
	view->drawn = on_screen(view, drawn);
	view->filled = on_screen(view, filled);
}

void view_override(struct view *view, const struct layer_change *change)
{
	struct layer_change *override = &view->override;
	override->fields |= change->fields;
	placement_apply(&override->placement, change);
	if (change->fields & LAYER_Z)
		override->z = change->z;
	if (!override->placement.width)
		override->fields &= ~(unsigned)LAYER_SIZE;
	/* One without a name is a stratum, and stands for none. */
	if (change->fields & LAYER_PARENT)
		layer_watch_set(&view->given_parent,
			change->parent && change->parent->name[0] ? change->parent : NULL);
}

void view_copy_overrides(struct view *view, const struct view *from)
{
	view->override = from ? from->override : (struct layer_change){ 0 };
	layer_watch_set(&view->given_parent, from ? from->given_parent.layer : NULL);
}

struct view *view_of(const struct layer *layer, bool *in_menu)
{
	while (layer && !layer->tag)
		layer = layer->parent;
	struct view *view = layer ? layer->tag : NULL;
	if (in_menu)
		*in_menu = view && view->layer != layer;
	return view;
}

const struct layer *view_top_layer(const struct view *view)
{
	const struct layer *layer = view->layer;
	while (layer->parent && layer->parent->parent && layer->parent->parent->parent)
		layer = layer->parent;
	return layer;
}

enum stratum view_stratum(const struct view *view)
{
	return (enum stratum)view_top_layer(view)->parent->z;
}

bool view_is_above(const struct view *view, const struct view *other)
{
	const struct layer *a = view_top_layer(view), *b = view_top_layer(other);
	if (a->z != b->z || a->age != b->age)
		return a->z != b->z ? a->z > b->z : a->age > b->age;
	return layer_is_above(view->layer, other->layer);
}

bool view_takes_input(const struct view *view)
{
	const struct layer *layer = view->layer;
	while (layer && !layer->placement.ignores_input)
		layer = layer->parent;
	return !layer;
}

static bool has_picture(struct layer *layer, const void *data)
{
	return layer->buffer || (layer->owner && surface_has_content(layer->owner));
}

bool tree_has_picture(struct layer *layer)
{
	return layer_find(layer, has_picture, NULL);
}
