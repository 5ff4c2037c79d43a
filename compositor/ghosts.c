#include "compositor/ghosts.h"
#include "compositor/apps.h"
#include "compositor/loop.h"
#include "compositor/screens.h"
#include "protocol/surface.h"

#include <stdlib.h>

/* An app that has closed a window and is still there after this was not on its way out. */
#define EXIT_TIME SECOND

/* Each holds a client's memory, and an app can close windows without end. */
enum { MAX_GHOST_LAYERS = 256 };

struct ghost {
	struct wl_list link;
	const void *app;
	const struct client *client; /* while it is still connected */
	struct layer layer;
};

static struct wl_list ghosts = { &ghosts, &ghosts };
static struct lamina_hal_timer *timer;
static struct wl_listener closing;
static int layer_count;

static void copy_tree(struct layer *from, struct layer *parent, const void *app, const struct client *client)
{
	struct ghost *ghost = layer_count < MAX_GHOST_LAYERS ? malloc(sizeof *ghost) : NULL;
	if (!ghost)
		return;
	layer_count++;
	*ghost = (struct ghost){ .app = app, .client = client };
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
		copy_tree(child, copy, app, client);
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
		if (app ? ghost->app == app : ghost->client != NULL)
			drop(ghost);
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

static bool holds_content_of(const struct layer *layer, const struct client *client, int depth)
{
	const struct surface *surface = layer->owner;
	if (surface && surface_has_content(surface))
		return surface->client == client;
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (depth < LAYER_MAX_DEPTH && holds_content_of(child, client, depth + 1))
			return true;
	return false;
}

static bool shows_another(const struct client *client, const struct layer *layer)
{
	const struct layer *sibling;
	list_for_each (sibling, &layer->parent->children, link)
		if (sibling != layer && holds_content_of(sibling, client, 0))
			return true;
	return false;
}

void ghosts_keep(struct client *client, struct layer *layer)
{
	const void *app = client->connection ? apps_restarting(client) : NULL;
	if (!app || !layer->parent || !holds_content_of(layer, client, 0) || shows_another(client, layer))
		return;
	if (!timer && !(timer = timer_make(on_timer, NULL)))
		return;
	copy_tree(layer, layer->parent, app, client);
	timer_set(timer, time_now() + EXIT_TIME);
}

static void on_client_closing(struct wl_listener *listener, void *data)
{
	const struct client *client = data;
	struct ghost *ghost;
	wl_list_for_each (ghost, &ghosts, link)
		if (ghost->client == client)
			ghost->client = NULL;
	const void *app = apps_restarting(client);
	struct layer *layer;
	for_each_screen (screen)
		list_for_each (layer, &screen->strata[STRATUM_APPS].children, link)
			if (app && holds_content_of(layer, client, 0))
				copy_tree(layer, layer->parent, app, NULL);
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
