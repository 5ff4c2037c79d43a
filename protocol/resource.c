#include "protocol/resource.h"
#include "hal/base/log.h"
#include "hal/base/text.h"
#include "protocol/client.h"

#include <stdio.h>
#include <stdlib.h>

static const struct global *restricted[32];

void *object_of(struct wl_resource *resource)
{
	return resource ? wl_resource_get_user_data(resource) : NULL;
}

static void bind_global(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	const struct global *global = data;
	struct wl_resource *resource = wl_resource_create(client, global->interface, (int)version, id);
	if (!resource) {
		client_no_memory(client);
		return;
	}
	wl_resource_set_implementation(resource, global->implementation, NULL, NULL);
	if (global->bound)
		global->bound(resource);
}

static void note_restricted(const struct global *global)
{
	size_t i = 0;
	while (restricted[i] && restricted[i] != global)
		if (++i == LENGTH(restricted))
			abort();
	restricted[i] = global;
}

bool global_create(struct wl_display *display, const struct global *global)
{
	if (global->admin_only || global->is_for)
		note_restricted(global);
	return wl_global_create(display, global->interface, global->version, (void *)global, bind_global);
}

bool global_is_for(const struct wl_global *global, const struct client *client)
{
	for (size_t i = 0; i < LENGTH(restricted) && restricted[i]; i++)
		if (restricted[i] == wl_global_get_user_data(global))
			return client && (client->admin || !restricted[i]->admin_only) &&
				(!restricted[i]->is_for || restricted[i]->is_for(client));
	return true;
}

struct wl_resource *resource_create(struct wl_resource *parent, const struct wl_interface *interface,
	uint32_t id, const void *implementation, void *data, wl_resource_destroy_func_t destroy)
{
	struct wl_resource *resource = wl_resource_create(
		wl_resource_get_client(parent), interface, wl_resource_get_version(parent), id);
	if (resource)
		wl_resource_set_implementation(resource, implementation, data, destroy);
	else
		client_no_memory(wl_resource_get_client(parent));
	return resource;
}

void *object_create(struct wl_resource *parent, const struct wl_interface *interface, uint32_t id,
	const void *implementation, size_t size, wl_resource_destroy_func_t destroy)
{
	struct wl_resource **object = calloc(1, size);
	if (!object)
		client_no_memory(wl_resource_get_client(parent));
	else if ((*object = resource_create(parent, interface, id, implementation, object, destroy)))
		return object;
	free(object);
	return NULL;
}

void *object_attach(struct wl_resource *resource, size_t size, wl_resource_destroy_func_t destroy)
{
	void *object = calloc(1, size);
	wl_resource_set_user_data(resource, object);
	if (object)
		wl_resource_set_destructor(resource, destroy);
	else
		client_no_memory(wl_resource_get_client(resource));
	return object;
}

struct wl_resource *resource_create_in(struct wl_list *list, struct wl_resource *parent,
	const struct wl_interface *interface, uint32_t id, const void *implementation)
{
	struct wl_resource *resource =
		resource_create(parent, interface, id, implementation, NULL, resource_unlink);
	if (resource)
		wl_list_insert(list->prev, wl_resource_get_link(resource));
	return resource;
}

void resource_unlink(struct wl_resource *resource)
{
	wl_list_remove(wl_resource_get_link(resource));
}

void resource_free_data(struct wl_resource *resource)
{
	free(object_of(resource));
}

void request_destroy(struct wl_client *client, struct wl_resource *resource)
{
	wl_resource_destroy(resource);
}

bool resource_error(struct wl_resource *resource, uint32_t code, const char *format, ...)
{
	char message[256];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	text_copy_printable(message, sizeof message, message);
	pid_t pid;
	wl_client_get_credentials(wl_resource_get_client(resource), &pid, NULL, NULL);
	const struct client *client = client_of(resource);
	bool has_app = client && client->app;
	log_warning("client %d%s%s is dropped: %s: %s", (int)pid, has_app ? " of " : "",
		has_app ? client->app_name : "", wl_resource_get_class(resource), message);
	wl_resource_post_error(resource, code, "%s", message);
	return false;
}

void subscriptions_begin(struct subscription *table, size_t count)
{
	for (size_t i = 0; i < count; i++)
		wl_signal_add(table[i].signal, &table[i].listener);
}

void subscriptions_end(struct subscription *table, size_t count)
{
	for (size_t i = 0; i < count; i++)
		wl_list_remove(&table[i].listener.link);
}
