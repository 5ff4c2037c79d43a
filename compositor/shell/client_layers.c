#include "compositor/shell/client_layers.h"
#include "compositor/shell/placeholder.h"
#include "compositor/supervisor/apps.h"
#include "hal/base/log.h"

#include <stdio.h>
#include <stdlib.h>

#define for_each_client_layer(view) wl_list_for_each (view, &views[VIEW_CLIENT_LAYER], link)

struct kept_layer {
	struct view view;
	struct layer_placement placement;
};

static bool on_created(
	struct layer *layer, struct client *client, struct surface *surface, struct output *output)
{
	struct view *view = malloc(sizeof *view);
	if (!view)
		return false;
	view_init(view, VIEW_CLIENT_LAYER, layer, client);
	snprintf(view->name, sizeof view->name, "%s", layer->name);
	view->keys = surface ? VIEW_TAKES_KEYS_ONCE_TOUCHED : VIEW_TAKES_NO_KEYS;
	view->home = screen_of_output(output);
	layer_set_parent(layer, &view->home->strata[STRATUM_APPS]);
	return true;
}

/* It has the layers within it too. That of a part waits, hidden, in case the whole is about to go. */
static void leave_placeholder(struct view *living, bool is_lost)
{
	if (living->is_part && (is_lost || living->layer->placement.hidden))
		return;
	struct view *view =
		placeholder_create(living, living->layer, is_lost, sizeof(struct kept_layer), NULL);
	if (!view)
		return;
	container_of(view, struct kept_layer, view)->placement = living->layer->placement;
	view->layer->placement.hidden |= view->is_part;
	view->keys = tree_has_picture(view->layer) ? VIEW_TAKES_KEYS_ONCE_TOUCHED : VIEW_TAKES_NO_KEYS;
}

static void on_closed(struct layer *layer)
{
	struct view *view = layer->tag;
	if (!view)
		return;
	leave_placeholder(view, false);
	view_finish(view);
	free(view);
}

void client_layers_client_closing(const struct client *client)
{
	struct view *view;
	for_each_client_layer (view) {
		if (view->client == client) {
			leave_placeholder(view, true);
			view->is_shown = false;
		}
	}
}

static struct layer *home_of(struct layer *layer)
{
	struct screen *screen = screen_holding(layer);
	const struct view *view = layer->tag;
	return &(screen ? screen : view ? view->home : screens)->strata[STRATUM_APPS];
}

/* Of a layer that its client places, the last to speak is right. Only a parent of another's is noted, so
 * that the layer can come back when that goes. */
static void on_changed(const struct layer_change *change, bool is_own)
{
	struct view *view = change->layer->tag;
	if (!change->fields)
		return;
	layout_changed();
	if (view && (view->kind != VIEW_CLIENT_LAYER || !view->client))
		view_override(view, change);
	else if (view && (change->fields & LAYER_PARENT) && is_own)
		view_copy_overrides(view, NULL);
	else if (view)
		view_override(view,
			&(struct layer_change){
				.fields = change->fields & LAYER_PARENT, .parent = change->parent });
}

static bool shows_other_app(const struct client *client)
{
	const struct view *view;
	for_each_view (view)
		if (view->kind != VIEW_LAYER_SURFACE && view->surface && surface_has_content(view->surface) &&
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

static void warn_of_rule(const struct view *view)
{
	const struct app_settings *rule = app_section(view->app) ? &view->app->settings : NULL;
	if (rule && (rule->is_layered || rule->display || rule->takes_input == NO))
		log_warning("%s places its layer '%s' itself: the rule in its section is only for windows",
			view->app->name, view->name);
}

static void follow(struct view *view)
{
	struct layer *layer = view->layer;
	if (view->override.fields & LAYER_PARENT)
		view_place_in(view, STRATUM_APPS);
	struct screen *screen = screen_holding(layer);
	const struct view *parent = layer->parent ? layer->parent->tag : NULL;
	view->home = screen ? screen : view->home;
	view->is_part = parent && parent->kind == VIEW_CLIENT_LAYER && parent->client == view->client;
	if (!view->surface)
		return;
	view->is_shown &= surface_has_content(view->surface);
	if (surface_has_content(view->surface) && !view->client->has_drawn) {
		view->client->has_drawn = true;
		warn_of_rule(view);
	}
}

/* Apps set up their colours before they draw, and those alone are no picture yet. */
static bool would_show(const struct view *view)
{
	const struct layer *layer = view->layer;
	if (view->surface
			? !surface_has_content(view->surface)
			: !view->client->has_drawn || !layer->content.color || box_empty(layer_extent(layer)))
		return false;
	while (layer && !layer->placement.hidden && layer->placement.alpha > 0)
		layer = layer->parent;
	return !layer;
}

/* A whole appears with its first part, and stands for those that come with it. */
static void appear(struct view *view)
{
	struct view *whole = view;
	while (whole->is_part)
		whole = whole->layer->parent->tag;
	whole->is_new |= !whole->is_shown;
	view->is_new |= !whole->is_new;
	view->is_shown = whole->is_shown = true;
}

void client_layers_arrange(void)
{
	struct view *view;
	for_each_client_layer (view) {
		if (view->client)
			follow(view);
		else if (!view->is_part)
			view_place(view, STRATUM_APPS, view->layer->z,
				container_of(view, struct kept_layer, view)->placement);
	}
	for_each_client_layer (view)
		if (view->client && !view->is_shown && would_show(view))
			appear(view);
}
