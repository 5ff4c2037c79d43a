/* Chromium asks to keep the screen on only if one of its windows has the keys or the pointer as a film
 * begins. So while the screen may blank, a client that could ask and has neither is told that the pointer
 * rests just outside its window. Nothing is hovered there, and nothing more is sent. A film can begin before
 * the window shows, so the news goes out with the first configure, and with the loss of the keys. */
#include "compositor/config/config.h"
#include "compositor/part.h"
#include "compositor/shell/view.h"
#include "protocol/idle_notify.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"

#include <stdlib.h>

struct rest {
	struct wl_list link;
	struct surface *surface;
	struct wl_listener surface_destroyed;
};

static struct wl_list rests = EMPTY_LIST(rests);

static bool is_of(const struct surface *surface, const struct client *client)
{
	return surface && surface->client == client;
}

static bool needs_rest(const struct view *view)
{
	const struct client *client = view ? view->client : NULL;
	return client && view->handshake->begun && client->can_inhibit &&
		!wl_list_empty(&client->resources[CLIENT_POINTERS]) && !is_of(keyboard_focus(), client) &&
		!is_of(pointer_surface(), client);
}

/* A surface is not among its view's layers until it shows. */
static const struct view *window_with(const struct surface *surface)
{
	const struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		if (view->surface == surface)
			return view;
	return NULL;
}

static struct rest *rest_of(const struct client *client)
{
	struct rest *rest;
	wl_list_for_each (rest, &rests, link)
		if (rest->surface->client == client)
			return rest;
	return NULL;
}

static void tell(const struct surface *surface, bool enters)
{
	uint32_t serial = client_next_serial(surface->client);
	struct wl_resource *pointer;
	wl_resource_for_each (pointer, &surface->client->resources[CLIENT_POINTERS]) {
		if (enters)
			wl_pointer_send_enter(pointer, serial, surface->resource, wl_fixed_from_int(-1),
				wl_fixed_from_int(-1));
		else
			wl_pointer_send_leave(pointer, serial, surface->resource);
	}
	pointer_send_frames(surface);
}

static void on_surface_destroyed(struct wl_listener *listener, void *data)
{
	struct rest *rest = container_of(listener, struct rest, surface_destroyed);
	wl_list_remove(&listener->link);
	wl_list_remove(&rest->link);
	free(rest);
}

static void end(struct rest *rest)
{
	tell(rest->surface, false);
	on_surface_destroyed(&rest->surface_destroyed, NULL);
}

static void begin(struct surface *surface)
{
	struct rest *rest = malloc(sizeof *rest);
	if (!rest)
		return;
	*rest = (struct rest){ .surface = surface, .surface_destroyed.notify = on_surface_destroyed };
	wl_list_insert(&rests, &rest->link);
	wl_signal_add(&surface->destroyed, &rest->surface_destroyed);
	tell(surface, true);
}

static void update(void)
{
	struct rest *rest, *next;
	wl_list_for_each_safe (rest, next, &rests, link)
		if (!needs_rest(window_with(rest->surface)))
			end(rest);
	if (!config_general()->blank_after && !idle_notify_is_wanted())
		return;
	struct view *view;
	wl_list_for_each_reverse (view, &views[VIEW_WINDOW], link)
		if (needs_rest(view) && !view->client->outbox.queue && !rest_of(view->client))
			begin(view->surface);
}

static void on_pointer_entering(struct wl_listener *listener, void *data)
{
	struct rest *rest = rest_of(((struct surface *)data)->client);
	if (rest)
		end(rest);
}

static struct wl_listener listener = { .notify = on_pointer_entering };

static void prepare(void)
{
	wl_signal_add(&pointer_entering, &listener);
}

static void finish(void)
{
	wl_list_remove(&listener.link);
}

const struct part browser_films_part = {
	.prepare = prepare, .settled = update, .update = update, .finish = finish
};
