/* The chores of making globals and resources. */
#pragma once

#include "hal/base/base.h"

#include <wayland-server.h>

struct client;

struct global {
	const struct wl_interface *interface;
	int version;
	const void *implementation;
	bool admin_only;
	void (*bound)(struct wl_resource *resource); /* may be NULL */
	bool (*is_for)(const struct client *client); /* NULL for all; its answer must not change */
};

/* `global` must be static. The display frees it. */
bool global_create(struct wl_display *display, const struct global *global);
/* `client` is NULL while it is closing. */
bool global_is_for(const struct wl_global *global, const struct client *client);

/* Makes a resource with the version of `parent`. When memory runs out, it tells the client and
 * returns NULL. */
struct wl_resource *resource_create(struct wl_resource *parent, const struct wl_interface *interface,
	uint32_t id, const void *implementation, void *data, wl_resource_destroy_func_t destroy);
/* The same, with `size` zeroed bytes as its data, which begin with the resource and which `destroy` frees. */
void *object_create(struct wl_resource *parent, const struct wl_interface *interface, uint32_t id,
	const void *implementation, size_t size, wl_resource_destroy_func_t destroy);
/* Gives a global's resource `size` zeroed bytes as its data, which `destroy` frees. Fails as those do. */
void *object_attach(struct wl_resource *resource, size_t size, wl_resource_destroy_func_t destroy);
/* Makes a resource that stays in `list` until it is destroyed. */
struct wl_resource *resource_create_in(struct wl_list *list, struct wl_resource *parent,
	const struct wl_interface *interface, uint32_t id, const void *implementation);

/* The data of a resource, which may be NULL. */
void *object_of(struct wl_resource *resource);

/* The first value of a static one. */
#define EMPTY_LIST(list) \
	{ \
		&(list), &(list) \
	}
#define EMPTY_SIGNAL(signal) \
	{ \
		EMPTY_LIST((signal).listener_list) \
	}

/* An entry of a module's static table of what it listens to. */
struct subscription {
	struct wl_signal *signal;
	struct wl_listener listener;
};

void subscriptions_begin(struct subscription *table, size_t count);
void subscriptions_end(struct subscription *table, size_t count);

/* Leaves the link safe to remove again. */
static inline void link_remove(struct wl_list *link)
{
	wl_list_remove(link);
	wl_list_init(link);
}

/* Moves all of `from` to the end of `to`. */
static inline void links_move(struct wl_list *to, struct wl_list *from)
{
	wl_list_insert_list(to->prev, from);
	wl_list_init(from);
}

/* Destructors. */
void resource_unlink(struct wl_resource *resource);
void resource_free_data(struct wl_resource *resource);
/* The handler of every `destroy` and `release` request. */
void request_destroy(struct wl_client *client, struct wl_resource *resource);

/* Logs a protocol error, and ends the client with it. Returns false. */
bool resource_error(struct wl_resource *resource, uint32_t code, const char *format, ...) PRINTF(3);

/* The wire's clock of milliseconds, which wraps every 49 days. Never compare two of these. */
static inline uint32_t wire_time(int64_t time)
{
	return (uint32_t)(time / MILLISECOND);
}
