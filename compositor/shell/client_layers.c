#include "compositor/shell/client_layers.h"
#include "compositor/config/config.h"
#include "compositor/shell/order.h"
#include "compositor/shell/snapshot.h"
#include "compositor/shell/typing.h"
#include "compositor/shell/wall.h"

#include <stdlib.h>

struct placed_layer {
	struct view view;
	unsigned inherited; /* the overrides from an earlier layer, which the client's first setting does not
			       end */
};

/* Its displays have the size of its place, less what the keyboard hides while it types there. */
static void confine(struct client *client)
{
	const struct section *section = config_app_section(app_section(client->app));
	const struct app_settings *rule = section ? section_rule(section) : NULL;
	bool has_place = rule && !rule->app_id && rule_has_place(rule);
	bool is_bound = has_place || (rule && !rule->app_id && rule->display);
	const struct view *field = typing_layer_of(client);
	struct desktop desktop = { 0 };
	if (is_bound || field) {
		const struct screen *screen = field ? field->whole->home : rule_screen(rule, screens);
		struct box place =
			has_place ? rule_place(rule, screen, screen->usable) : layer_extent(&screen->root);
		if (field && typing_keys().y1 > place.y1 && !box_empty(box_intersect(place, typing_keys())))
			place.y2 = typing_keys().y1;
		struct box pixels = map_box(screen->to_display, place);
		desktop = (struct desktop){ box_width(place), box_height(place), box_width(pixels),
			box_height(pixels), is_bound ? 0 : screen->output.bit };
	}
	outputs_confine(client, desktop);
}

static bool on_created(
	struct layer *layer, struct client *client, struct surface *surface, struct output *output)
{
	struct placed_layer *placed = malloc(sizeof *placed);
	struct slot *slot =
		placed ? slot_for(client, VIEW_LAYER, layer->name, screen_of_output(output)) : NULL;
	if (!slot) {
		free(placed);
		return false;
	}
	view_init(&placed->view, slot, layer, client);
	placed->view.wish.keys = surface ? VIEW_TAKES_KEYS_ONCE_TOUCHED : VIEW_TAKES_NO_KEYS;
	placed->view.is_back = order_receive(slot);
	placed->inherited = slot->overrides.own.fields;
	layer_set_parent(layer, &slot->home->strata[STRATUM_APPS]);
	return true;
}

static void on_closed(struct layer *layer)
{
	struct view *view = layer->tag;
	if (!view)
		return;
	snapshot_replace(view, PARTING_CLOSED);
	slot_release(view->slot);
	wall_finish(view);
	view_finish(view);
	free(view);
}

static struct layer *home_of(struct layer *layer)
{
	const struct screen *screen = screen_holding(layer);
	const struct view *view = layer->tag;
	if (screen && view && !layer->parent->name[0])
		return layer->parent;
	return &(view ? view->home : screens)->strata[STRATUM_APPS];
}

static void on_own_change(struct placed_layer *placed, const struct layer_change *change)
{
	struct view *view = &placed->view;
	struct overrides *overrides = &view->slot->overrides;
	unsigned taken_back = view->is_shown || !view->surface ? change->fields & ~placed->inherited : 0;
	placed->inherited &= ~change->fields;
	view->client->drawings++;
	change_merge(&view->wish.change, change);
	if (taken_back & overrides->own.fields & LAYER_PARENT)
		layer_watch_set(&overrides->parent, NULL);
	overrides->own.fields &= ~taken_back;
	const struct view *holder = change->parent ? change->parent->tag : NULL;
	bool is_part = holder && holder->kind == VIEW_LAYER && holder->client == view->client;
	/* On the admin socket it can name another's. */
	if (change->fields & LAYER_PARENT && !is_part && change->parent && change->parent->name[0])
		view_override(
			view, &(struct layer_change){ .fields = LAYER_PARENT, .parent = change->parent });
	if (!(change->fields & LAYER_PARENT) || is_part == view->wish.is_part)
		return;
	/* One that leaves its parent counts as new, on the display where it was. */
	view->wish.is_part = is_part;
	view->slot->asked = is_part ? view->slot->asked : view->home;
	view_renew(view);
	if (!is_part)
		order_receive(view->slot);
}

static void on_changed(const struct layer_change *change, bool is_own)
{
	struct view *view = change->layer->tag;
	if (!change->fields)
		return;
	layout_changed();
	if (!view) {
		slots_override_section(change);
	} else if (is_own) {
		on_own_change(container_of(view, struct placed_layer, view), change);
	} else {
		view_override(view, change);
		view->wish.is_part &= view->kind != VIEW_LAYER || !(change->fields & LAYER_PARENT);
	}
}

static bool shows_other_app(const struct client *client)
{
	const struct view *view;
	for_each_view (view)
		if (view->kind != VIEW_BAR && view->surface && view->is_shown && !view->is_keyboard &&
			view->client != client && screen_holding(view->layer) == screens)
			return true;
	return false;
}

static struct gralloc_buffer *allocate(
	struct layer *layer, int32_t width, int32_t height, const struct format *format, int process)
{
	const struct view *view = layer->tag;
	return view ? screen_allocate(view->home, width, height, format, process) : NULL;
}

const struct client_layer_handler client_layers_handler = { on_created, on_closed, home_of, on_changed,
	shows_other_app, allocate };

void client_layers_read(void)
{
	struct view *view;
	wl_list_for_each (view, &views[VIEW_LAYER], link) {
		if (!view->client)
			continue;
		view->wish.is_part &= !view->slot->overrides.parent.layer;
		view->client->has_drawn |= view->surface && surface_has_content(view->surface);
	}
	wl_list_for_each (view, &views[VIEW_LAYER], link) {
		if (!view->client)
			continue;
		const struct layer *layer = view->layer;
		for (view->whole = view; view->whole->wish.is_part && layer->parent && layer->parent->tag;)
			view->whole = (layer = layer->parent)->tag;
		bool has_color = view->layer->content.color && !box_empty(layer_extent(view->layer));
		view->is_shown = (view->surface ? surface_has_content(view->surface) : has_color) &&
			!view_is_ending(view);
	}
}

void client_layers_conclude(void)
{
	struct wl_client *connection;
	wl_client_for_each (connection, clients_list()) {
		struct client *client = client_from(connection);
		if (client && client->knows_layers)
			confine(client);
	}
	client_layers_update();
}
