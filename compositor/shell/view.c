#include "compositor/shell/view.h"
#include "compositor/shell/order.h"

#define GEOMETRY (unsigned)(LAYER_POSITION | LAYER_SIZE | LAYER_CROP | LAYER_TRANSFORM)

struct wl_list views[VIEW_KINDS] = { EMPTY_LIST(views[0]), EMPTY_LIST(views[1]), EMPTY_LIST(views[2]) };
struct typing typing;

void view_init(struct view *view, struct slot *slot, struct layer *layer, struct client *client)
{
	*view = (struct view){ slot->kind, .layer = layer, .client = client, .surface = layer->owner,
		.slot = slot, .whole = view, .wish.change.placement.alpha = 1, .home = slot->home,
		.lit = slot->home };
	slot->members++;
	layer->tag = view;
	layer_init(&view->frame, "");
	wl_list_init(&view->link);
	view_renew(view);
}

void view_finish(struct view *view)
{
	view->layer->tag = NULL;
	view->slot->members--;
	layer_finish(&view->frame);
	wl_list_remove(&view->link);
	layout_changed();
}

void view_set_slot(struct view *view, struct slot *slot)
{
	view->slot->members--;
	view->slot = slot;
	slot->members++;
}

void view_renew(struct view *view)
{
	static int64_t last_age;
	view->age = ++last_age;
	wl_list_remove(&view->link);
	wl_list_insert(views[view->kind].prev, &view->link);
	layout_changed();
}

bool view_is_ending(const struct view *view)
{
	const struct app *app = view->slot->owner->app;
	return view->client && app && app->state == APP_ENDING && !loop_is_quitting();
}

void view_show(struct view *view)
{
	view->is_shown = view->is_new = !view_is_ending(view);
	view_renew(view);
}

static bool is_dialog(const struct view *view)
{
	return view->kind == VIEW_WINDOW && view->wish.is_part;
}

void view_override(struct view *view, const struct layer_change *change)
{
	if (is_dialog(view))
		change_merge(&view->dialog_override, change);
	else
		overrides_add(&view->slot->overrides, change, false);
	view->slot->news = "laminactl has changed it";
}

static bool is_keyboard_app(const struct view *view)
{
	return app_is_keyboard(view->slot->owner->app);
}

bool view_is_emergency(const struct view *view)
{
	return app_is_emergency(view->slot->owner->app);
}

bool view_has_appeared(const struct view *view)
{
	if (!view->client || !view->is_shown || view->kind != VIEW_LAYER)
		return view->client && view->is_shown;
	while (!view->wish.change.placement.hidden && view != view->whole)
		view = view->layer->parent->tag;
	/* Apps set up their colours before they draw, and those alone are no picture yet. */
	return view->client->has_drawn && !view->wish.change.placement.hidden && view->layer->parent;
}

static void count(struct view *view)
{
	struct slot *slot = view->whole->slot;
	struct census *census = &slot->owner->census;
	census->lowest = MIN(census->lowest, slot->position);
	census->highest = MAX(census->highest, slot->position);
	if (!view_has_appeared(view))
		return;
	slot->is_shown = true;
	*(view->kind == VIEW_BAR ? &census->bars_on : &census->windows_on) |= slot->home->output.bit;
}

void views_count(void)
{
	struct view *view;
	for_each_view (view) {
		view->is_keyboard = view->wish.is_keyboard || is_keyboard_app(view);
		if (view->is_shown && !view->is_new)
			count(view);
	}
	for (int kind = VIEW_WINDOW; kind <= VIEW_BAR; kind++) {
		wl_list_for_each (view, &views[kind], link) {
			if (!view->is_new)
				continue;
			view->is_back =
				!(is_dialog(view) && view->slot->is_shown) && order_receive(view->slot);
			view->is_new = false;
			count(view);
		}
	}
}

struct screen *view_find_home(const struct view *view)
{
	return typing.screen && (view->wish.follows_field || is_keyboard_app(view)) ? typing.screen
										    : view->slot->home;
}

static struct layer *find_parent(struct view *view)
{
	static const enum stratum strata[] = { STRATUM_BACKGROUND, STRATUM_BOTTOM, STRATUM_TOP,
		STRATUM_OVERLAY };
	if (view_is_emergency(view))
		return &view->home->strata[STRATUM_EMERGENCY];
	struct layer *given = view->slot->overrides.parent.layer;
	if (given && screen_holding(given) && !view->only_fills_gap) {
		view->home = screen_holding(given);
		return given;
	}
	bool keeps_stratum = view->kind == VIEW_BAR && !view->slot->rule->is_placed;
	return &view->home->strata[view->only_fills_gap ? STRATUM_GAPS
			: view->is_keyboard             ? STRATUM_OVERLAY
			: keeps_stratum                 ? strata[view->wish.level]
							: STRATUM_APPS];
}

/* Bars and layers that a rule puts in its Z lie there as their app does, in the order that they had. */
static struct layer_rank rank_of(const struct view *view, bool is_with_app)
{
	const struct census *census = &view->slot->owner->census;
	if (!is_with_app || view->kind == VIEW_WINDOW)
		return (struct layer_rank){ { view->is_lifted ? INT64_MAX : view->slot->position, 0,
			view->age } };
	const struct layer_change *own = &view->slot->overrides.own;
	int64_t level = (int64_t)view->wish.level - LEVEL_TOP;
	if (view->kind == VIEW_BAR)
		return (struct layer_rank){ { level < 0 ? census->lowest : census->highest,
			level + (level < 0 ? INT32_MIN : INT32_MAX), view->age } };
	return (struct layer_rank){ { census->highest, own->fields & LAYER_Z ? own->z : view->wish.change.z,
		view->age } };
}

/* Returns false if it needs no frame. A layer's has the space of its app's place; any other only crops. */
static bool shape_frame(struct view *view)
{
	struct slot *slot = view->slot;
	struct layer_placement *placement = &view->frame.placement;
	struct box box = view->wish.limit;
	if (view->kind == VIEW_LAYER) {
		bool has_place = rule_has_place(slot->rule);
		box = slot->place = has_place ? rule_place(slot->rule, view->home, view->home->usable)
					      : layer_extent(&view->home->root);
		if (!has_place && !(slot->overrides.whole.fields & GEOMETRY))
			return false;
		struct layer_change geometry = slot->overrides.whole;
		geometry.fields &= GEOMETRY;
		*placement = (struct layer_placement){ .x = box.x1, .y = box.y1, .alpha = 1 };
		placement_apply(placement, &geometry);
		placement->crop = box_empty(placement->crop) ? box_size(box) : placement->crop;
		return true;
	}
	/* The limit goes where laminactl takes the view. */
	if (!box_empty(box) && !is_dialog(view) && slot->overrides.own.fields & GEOMETRY)
		box = slot->rule->size.is_own
			? (struct box){ 0 }
			: map_box(layer_to_parent(view->layer), layer_crop_or_extent(view->layer));
	*placement = (struct layer_placement){ .crop = box, .x = box.x1, .y = box.y1, .alpha = 1 };
	return !box_empty(box) && !view->is_lifted;
}

static void set_placement(struct view *view, bool is_inner_layer)
{
	const struct slot *slot = view->slot;
	struct layer_placement *placement = &view->layer->placement;
	*placement = view->wish.change.placement;
	if (!is_inner_layer) {
		struct layer_placement ruled = { .alpha = (float)slot->rule->alpha,
			.ignores_input = slot->rule->takes_input == NO };
		placement_apply(&ruled, &slot->overrides.whole);
		placement->alpha *= ruled.alpha;
		placement->hidden |= ruled.hidden;
		placement->ignores_input |= ruled.ignores_input;
	}
	if (is_dialog(view)) {
		struct layer_change shared = slot->overrides.own;
		shared.fields &= ~GEOMETRY;
		placement_apply(placement, &shared);
	}
	placement_apply(placement, is_dialog(view) ? &view->dialog_override : &slot->overrides.own);
	placement->ignores_input |= view->only_fills_gap;
	placement->hidden |= view_is_ending(view) ||
		(slot->owner->app && slot->owner->app->notice && !view->is_notice) ||
		(view->is_keyboard && (!typing.is_counted || (is_keyboard_app(view) && !typing.screen)));
}

void view_place(struct view *view)
{
	const struct slot *slot = view->slot;
	const struct layer_change *own = &slot->overrides.own, *whole = &slot->overrides.whole;
	bool is_layer = view->kind == VIEW_LAYER;
	int32_t z = own->fields & LAYER_Z ? own->z : is_layer ? view->wish.change.z : slot->rule->z;
	set_placement(view, is_layer && view->wish.is_part);
	if (is_layer && view->wish.is_part) {
		layer_set_z(view->layer, z);
		layer_move(&view->frame, NULL);
		return;
	}
	struct layer *parent = find_parent(view);
	/* Another's layer is all the place that it has. */
	bool is_in_stratum = !parent->name[0], is_framed = shape_frame(view) && is_in_stratum;
	bool is_with_app =
		is_in_stratum && (slot->rule->is_placed || whole->fields & LAYER_Z || view->is_keyboard);
	layer_move(&view->frame, is_framed ? parent : NULL);
	layer_move(view->layer, is_framed ? &view->frame : parent);
	if (is_framed)
		layer_set_z(view->layer, z);
	if (is_layer && is_with_app)
		z = whole->fields & LAYER_Z ? whole->z : slot->rule->z;
	layer_set_z(view_top_layer(view), view->is_keyboard || slot->has_slid ? INT32_MAX : z);
	if (is_in_stratum || !is_layer)
		layer_set_rank(view_top_layer(view), rank_of(view, is_with_app));
	view->lit = view->home;
}

void view_slide(struct view *view, int32_t right, int32_t down)
{
	struct layer *top = view_top_layer(view);
	top->placement.x = coordinate_clamp((int64_t)top->placement.x + right);
	top->placement.y = coordinate_clamp((int64_t)top->placement.y + down);
	layer_set_z(top, INT32_MAX);
	layer_set_rank(top, rank_of(view, view->kind == VIEW_LAYER));
	view->slot->has_slid = true;
	view->slot->place = box_move(view->slot->place, right, down);
}

void view_note_size(struct view *view, struct box told, struct box drawn)
{
	if (view->handshake->committed == view->handshake->sent)
		view->fills_room = box_contains(drawn, told);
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

struct layer *view_top_layer(struct view *view)
{
	return view->layer->parent == &view->frame ? &view->frame : view->layer;
}

bool view_is_displayed(const struct view *view)
{
	const struct layer *layer = view->layer;
	while (layer->parent && !layer->placement.hidden && layer->placement.alpha > 0)
		layer = layer->parent;
	return view->is_shown && layer == &view->whole->home->root;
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
