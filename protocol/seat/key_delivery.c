#include "protocol/seat/key_delivery.h"
#include "hal/base/log.h"
#include "input-method-unstable-v2-server.h"

#include <stdlib.h>

enum {
	MAX_PRESSES = 8192,
	/* Each keymap that waits holds a file, and so counts as this many presses. */
	KEYMAP_WEIGHT = 64,
	/* Releases and changes of the focus are never dropped, so they need a limit of their own. */
	MAX_EVENTS = 8 * MAX_PRESSES,
	/* A socket is writable while three quarters of it are free, which is room for these. */
	BATCH = 128,
};

struct waiting_key {
	struct wl_list link;
	struct key_event event;
	struct surface_watch watch;
	int weight;
};

struct key_queue {
	struct client *client;
	struct wl_list keys;
	int count, weight;
	bool has_dropped;
	struct wl_event_source *writable;
	struct wl_listener closing;
};

struct wl_resource *keyboard_grab;

static uint32_t next_serial(struct wl_resource *resource)
{
	return wl_display_next_serial(wl_client_get_display(wl_resource_get_client(resource)));
}

/* The data of a wl_keyboard or the grab is its keymap's id. */
bool key_send_keymap(struct wl_resource *resource, const struct keymap *keymap)
{
	if ((uintptr_t)object_of(resource) == keymap->id)
		return false;
	wl_resource_set_user_data(resource, (void *)keymap->id); /* NOLINT(performance-no-int-to-ptr) */
	(resource == keyboard_grab ? zwp_input_method_keyboard_grab_v2_send_keymap : wl_keyboard_send_keymap)(
		resource, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, keymap->fd, keymap->size);
	return true;
}

void key_send(struct wl_resource *resource, const struct key_event *event)
{
	bool is_grab = resource == keyboard_grab;
	bool has_new_keymap = event->keymap && key_send_keymap(resource, event->keymap);
	const struct modifiers *now = &event->modifiers;
	if (event->news == NEWS_LEAVE && event->surface)
		wl_keyboard_send_leave(resource, next_serial(resource), event->surface->resource);
	if (event->news == NEWS_ENTER && event->surface)
		wl_keyboard_send_enter(
			resource, next_serial(resource), event->surface->resource, &(struct wl_array){ 0 });
	if (has_new_keymap || event->news == NEWS_MODIFIERS || event->news == NEWS_ENTER)
		(is_grab ? zwp_input_method_keyboard_grab_v2_send_modifiers : wl_keyboard_send_modifiers)(
			resource, next_serial(resource), now->depressed, now->latched, now->locked,
			now->group);
	if (event->news <= NEWS_PRESS)
		(is_grab ? zwp_input_method_keyboard_grab_v2_send_key : wl_keyboard_send_key)(resource,
			next_serial(resource), wire_time(event->time), event->code,
			event->news == NEWS_PRESS);
}

static void send_to_client(struct client *client, const struct key_event *event)
{
	struct wl_resource *resource;
	if (!event->is_for_grab)
		wl_resource_for_each (resource, &client->resources[CLIENT_KEYBOARDS])
			key_send(resource, event);
	else if (keyboard_grab && client_of(keyboard_grab) == client)
		key_send(keyboard_grab, event);
}

static void forget(struct key_queue *queue, struct waiting_key *key)
{
	queue->count--;
	queue->weight -= key->weight;
	wl_list_remove(&key->link);
	surface_watch_set(&key->watch, NULL);
	keymap_unref(key->event.keymap);
	free(key);
}

static void destroy_queue(struct wl_listener *listener, void *connection)
{
	struct key_queue *queue = container_of(listener, struct key_queue, closing);
	struct waiting_key *key, *next;
	wl_list_for_each_safe (key, next, &queue->keys, link)
		forget(queue, key);
	wl_event_source_remove(queue->writable);
	wl_list_remove(&queue->closing.link);
	/* A connection that is closing may have freed its client already. */
	if (client_from(connection))
		client_from(connection)->key_queue = NULL;
	free(queue);
}

static int on_writable(int fd, uint32_t mask, void *data)
{
	struct key_queue *queue = data;
	struct waiting_key *key, *next;
	int sent = 0;
	wl_list_for_each_safe (key, next, &queue->keys, link) {
		if ((sent += MAX(key->weight, 1)) > BATCH)
			break;
		key->event.surface = key->watch.surface;
		send_to_client(queue->client, &key->event);
		forget(queue, key);
	}
	wl_client_flush(queue->client->connection);
	if (queue->count == 0)
		destroy_queue(&queue->closing, queue->client->connection);
	return 0;
}

static struct key_queue *create_queue(struct client *client)
{
	struct key_queue *queue = calloc(1, sizeof *queue);
	struct wl_event_loop *loop = wl_display_get_event_loop(wl_client_get_display(client->connection));
	if (!queue ||
		!(queue->writable = wl_event_loop_add_fd(loop, wl_client_get_fd(client->connection),
			  WL_EVENT_WRITABLE, on_writable, queue))) {
		free(queue);
		return NULL;
	}
	queue->client = client;
	wl_list_init(&queue->keys);
	queue->closing.notify = destroy_queue;
	wl_client_add_destroy_listener(client->connection, &queue->closing);
	return client->key_queue = queue;
}

static bool enqueue(struct key_queue *queue, struct key_event event)
{
	struct waiting_key *last =
		queue->count ? container_of(queue->keys.prev, struct waiting_key, link) : NULL;
	int weight = last && event.keymap && last->event.keymap && event.keymap != last->event.keymap
		? KEYMAP_WEIGHT
		: event.news == NEWS_PRESS;
	if (event.news == NEWS_PRESS && queue->weight + weight > MAX_PRESSES) {
		if (!queue->has_dropped)
			log_warning("client %d loses keys: it is %d behind", (int)queue->client->pid,
				MAX_PRESSES);
		queue->has_dropped = true;
		return false;
	}
	/* Only the latest state counts. */
	if (last && last->event.news == NEWS_MODIFIERS && event.news == NEWS_MODIFIERS &&
		last->event.is_for_grab == event.is_for_grab) {
		keymap_ref(event.keymap);
		keymap_unref(last->event.keymap);
		last->event = event;
		return true;
	}
	struct waiting_key *key = queue->count < MAX_EVENTS ? malloc(sizeof *key) : NULL;
	if (!key)
		return client_over_limit(queue->client, "unread events of the keyboard", queue->count);
	*key = (struct waiting_key){ .event = event, .weight = weight };
	keymap_ref(event.keymap);
	surface_watch_set(&key->watch, event.surface);
	wl_list_insert(queue->keys.prev, &key->link);
	queue->count++;
	queue->weight += weight;
	return true;
}

bool key_deliver(struct client *client, struct key_event event)
{
	if (!client->connection)
		return false;
	if (client_backlog(client) != BACKLOG_MUCH) {
		send_to_client(client, &event);
		return true;
	}
	if (client->key_queue || create_queue(client))
		return enqueue(client->key_queue, event);
	client_no_memory(client->connection);
	return false;
}
