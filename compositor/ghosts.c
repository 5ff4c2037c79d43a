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
	struct layer layer;
};

static struct wl_list ghosts = { &ghosts, &ghosts };
static struct lamina_hal_timer *timer;
static struct wl_listener closing;
static int layer_count;

static void copy_tree(struct layer *from, struct layer *parent, const void *app)
{
	struct ghost *ghost = layer_count < MAX_GHOST_LAYERS ? malloc(sizeof *ghost) : NULL;
	if (!ghost)
		return;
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
	wl_list_for_each (ghost, &ghosts, link)
		ghost->is_held |= ghost->app == app;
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
	bool itself, its_app; /* the second is by other clients */
};

static struct showing find_showing(const struct client *client, const struct layer *except)
{
	struct showing showing = { 0 };
	const struct layer *layer;
	for_each_screen (screen) {
		list_for_each (layer, &screen->strata[STRATUM_APPS].children, link) {
			const struct client *shown = layer == except ? NULL : client_shown(layer, 0);
			showing.itself |= shown == client;
			showing.its_app |= shown && shown != client && shown->session == client->session;
		}
	}
	return showing;
}

/* A helper that leaves while its app goes on must uncover that at once. */
static bool is_helper(const struct client *client, const void *app, struct showing showing)
{
	return showing.its_app && client->pid != client->session && apps_runs(app);
}

static void keep(struct layer *layer, const void *app)
{
	if (!timer && !(timer = timer_make(on_timer, NULL)))
		return;
	copy_tree(layer, layer->parent, app);
	timer_set(timer, time_now() + EXIT_TIME);
}

void ghosts_keep(struct client *client, struct layer *layer)
{
	const void *app = client->connection ? apps_restarting(client) : NULL;
	if (!app || !layer->parent || client_shown(layer, 0) != client)
		return;
	struct showing showing = find_showing(client, layer);
	if (!showing.itself && !is_helper(client, app, showing))
		keep(layer, app);
}

static void on_client_closing(struct wl_listener *listener, void *data)
{
	const struct client *client = data;
	const void *app = apps_restarting(client);
	struct showing showing = app ? find_showing(client, NULL) : (struct showing){ 0 };
	if (!showing.itself || is_helper(client, app, showing))
		return;
	struct layer *layer;
	for_each_screen (screen)
		list_for_each (layer, &screen->strata[STRATUM_APPS].children, link)
			if (layer->maker == client || client_shown(layer, 0) == client)
				keep(layer, app);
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
