#include "compositor/ghosts.h"
#include "compositor/apps.h"
#include "compositor/loop.h"
#include "compositor/screens.h"
#include "protocol/surface.h"

#include <stdlib.h>

/* An app that has lost a window and still runs after this was not on its way out. */
#define EXIT_TIME SECOND

/* Each holds a client's memory, and an app can close windows without end. */
enum { MAX_GHOST_LAYERS = 256 };

struct ghost {
	struct wl_list link;
	const void *app;
	bool is_held; /* the app has ended */
	bool shows_once_held;
	struct layer layer;
};

static struct wl_list ghosts = { &ghosts, &ghosts };
static struct lamina_hal_timer *timer;
static struct wl_listener closing;
static int layer_count;

static struct ghost *copy_tree(struct layer *from, struct layer *parent, const void *app)
{
	struct ghost *ghost = layer_count < MAX_GHOST_LAYERS ? malloc(sizeof *ghost) : NULL;
	if (!ghost)
		return NULL;
	layer_count++;
	*ghost = (struct ghost){ .app = app, .is_held = !apps_runs(app) };
	wl_list_insert(&ghosts, &ghost->link);
	struct layer *copy = &ghost->layer;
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
	return ghost;
}

static void drop(struct ghost *ghost)
{
	wl_list_remove(&ghost->link);
	layer_finish(&ghost->layer);
	free(ghost);
	layer_count--;
	screens_request_frame();
}

void ghosts_drop(const void *app)
{
	struct ghost *ghost, *next;
	wl_list_for_each_safe (ghost, next, &ghosts, link)
		if (app ? ghost->app == app : !ghost->is_held)
			drop(ghost);
}

void ghosts_hold(const void *app)
{
	struct ghost *ghost;
	wl_list_for_each (ghost, &ghosts, link) {
		ghost->is_held |= ghost->app == app;
		if (ghost->is_held && ghost->shows_once_held)
			ghost->layer.placement.hidden = false;
	}
	screens_request_frame();
}

void ghosts_app_has_drawn(const struct client *client)
{
	const void *app = apps_restarting(client);
	if (app)
		ghosts_drop(app);
}

static void on_timer(void *data)
{
	ghosts_drop(NULL);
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
	struct ghost *ghost =
		timer || (timer = timer_make(on_timer, NULL)) ? copy_tree(layer, layer->parent, app) : NULL;
	if (!ghost)
		return;
	timer_set(timer, time_now() + EXIT_TIME);
	/* It may be only a helper that leaves while its app goes on, and must then uncover that at once. */
	if (showing.app_layers && client->pid != client->session && !ghost->is_held &&
		!layer->placement.hidden)
		ghost->layer.placement.hidden = ghost->shows_once_held = true;
}

void ghosts_keep(struct client *client, struct layer *layer)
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

void ghosts_init(void)
{
	closing.notify = on_client_closing;
	wl_signal_add(&client_closing, &closing);
}

void ghosts_finish(void)
{
	timer_destroy(timer);
	timer = NULL;
}
