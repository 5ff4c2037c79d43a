#include "compositor/shell/placeholder.h"
#include "compositor/display/layout.h"
#include "compositor/supervisor/apps.h"
#include "hal/loop.h"
#include "protocol/surface/surface.h"

#include <stdlib.h>

/* An app that has lost a window and still runs after this was not on its way out. */
#define EXIT_TIME SECOND

/* Each holds a client's memory, and an app can close windows without end. */
enum { MAX_PLACEHOLDER_LAYERS = 256 };

struct placeholder {
	struct wl_list link;
	const void *app;
	bool is_held; /* the app has ended */
	bool shows_once_held;
	struct layer layer;
};

static struct wl_list placeholders = { &placeholders, &placeholders };
static struct lamina_hal_timer timer;
static struct wl_listener closing, restarts, ended;
static int layer_count;

static struct placeholder *copy_tree(struct layer *from, struct layer *parent, const void *app)
{
	struct placeholder *placeholder =
		layer_count < MAX_PLACEHOLDER_LAYERS ? malloc(sizeof *placeholder) : NULL;
	if (!placeholder)
		return NULL;
	layer_count++;
	*placeholder = (struct placeholder){ .app = app, .is_held = !apps_runs(app) };
	wl_list_insert(&placeholders, &placeholder->link);
	struct layer *copy = &placeholder->layer;
	layer_init(copy, from->buffer ? "last picture" : "");
	layer_set_buffer(copy, from->buffer);
	copy->content = from->content;
	copy->placement = from->placement;
	copy->input =
		from->input ? &layer_input_everywhere : NULL; /* a touch on it must not reach what it hides */
	layer_set_parent(copy, parent);
	layer_set_z(copy, from->z);
	copy->age = from->age;
	struct layer *child;
	list_for_each (child, &from->children, link)
		copy_tree(child, copy, app);
	return placeholder;
}

static void drop(struct placeholder *placeholder)
{
	wl_list_remove(&placeholder->link);
	layer_finish(&placeholder->layer);
	free(placeholder);
	layer_count--;
	screens_request_frame();
}

static void drop_of(struct wl_listener *listener, void *app)
{
	struct placeholder *placeholder, *next;
	wl_list_for_each_safe (placeholder, next, &placeholders, link)
		if (app ? placeholder->app == app : !placeholder->is_held)
			drop(placeholder);
}

static void hold(struct wl_listener *listener, void *app)
{
	struct placeholder *placeholder;
	wl_list_for_each (placeholder, &placeholders, link) {
		placeholder->is_held |= placeholder->app == app;
		if (placeholder->is_held && placeholder->shows_once_held)
			placeholder->layer.placement.hidden = false;
	}
	screens_request_frame();
}

void placeholders_app_has_drawn(const struct client *client)
{
	const void *app = apps_restarting(client);
	if (app)
		drop_of(NULL, (void *)app);
}

static void on_timer(void *data)
{
	drop_of(NULL, NULL);
}

/* The client whose pixels the tree shows, or NULL. */
static const struct client *client_shown(const struct layer *layer, int depth)
{
	const struct surface *surface = layer->owner;
	if (surface && surface_has_content(surface))
		return surface->client;
	const struct client *found = NULL;
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (!found && depth < LAYER_MAX_DEPTH)
			found = client_shown(child, depth + 1);
	return found;
}

struct showing {
	int own_layers, app_layers; /* the second are those of other clients of its app */
};

static struct showing find_showing(const struct client *client)
{
	struct showing showing = { 0 };
	pid_t session = client->session;
	const struct layer *layer;
	for_each_screen (screen) {
		list_for_each (layer, &screen->strata[STRATUM_APPS].children, link) {
			const struct client *shown = client_shown(layer, 0);
			showing.own_layers += shown == client;
			showing.app_layers += shown && shown != client && shown->session == session;
		}
	}
	return showing;
}

static void keep(struct layer *layer, const struct client *client, const void *app, struct showing showing)
{
	struct placeholder *placeholder = copy_tree(layer, layer->parent, app);
	if (!placeholder)
		return;
	timer_set(&timer, time_now() + EXIT_TIME);
	/* It may be only a helper that leaves while its app goes on, and must then uncover that at once. */
	if (showing.app_layers && client->pid != client->session && !placeholder->is_held &&
		!layer->placement.hidden)
		placeholder->layer.placement.hidden = placeholder->shows_once_held = true;
}

void placeholders_keep(struct client *client, struct layer *layer)
{
	const void *app = client->connection ? apps_restarting(client) : NULL;
	if (!app || !layer->parent || client_shown(layer, 0) != client)
		return;
	struct showing showing = find_showing(client);
	if (showing.own_layers == 1)
		keep(layer, client, app, showing);
}

static void on_client_closing(struct wl_listener *listener, void *data)
{
	const struct client *client = data;
	const void *app = apps_restarting(client);
	struct showing showing = app ? find_showing(client) : (struct showing){ 0 };
	struct layer *layer;
	for_each_screen (screen)
		list_for_each (layer, &screen->strata[STRATUM_APPS].children, link)
			if (showing.own_layers &&
				(layer->maker == client || client_shown(layer, 0) == client))
				keep(layer, client, app, showing);
}

void placeholders_init(void)
{
	timer.expired = on_timer;
	restarts.notify = hold;
	ended.notify = drop_of;
	wl_signal_add(&app_restarts, &restarts);
	wl_signal_add(&app_ended, &ended);
	closing.notify = on_client_closing;
	wl_signal_add(&client_closing, &closing);
}

void placeholders_finish(void)
{
	wl_list_remove(&restarts.link);
	wl_list_remove(&ended.link);
}
