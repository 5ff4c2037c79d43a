#include "protocol/seat/data_source.h"
#include "hal/base/log.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* All of them are sent to whoever is offered the data, whose outbox they must not fill. */
enum { MAX_TYPES_SIZE = 8192 };

void data_source_offer(struct wl_client *client, struct wl_resource *resource, const char *type)
{
	struct data_source *source = object_of(resource);
	size_t size = strlen(type) + 1;
	char *copy = source->types.size + size <= MAX_TYPES_SIZE && size > 1
		? wl_array_add(&source->types, size)
		: NULL;
	if (copy)
		memcpy(copy, type, size);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct data_source *source = object_of(resource);
	data_offers_withdraw(&source->offers);
	wl_array_release(&source->types);
	free(source);
}

struct data_source *data_source_create(struct wl_resource *manager, uint32_t id,
	const struct wl_interface *interface, const void *implementation)
{
	struct data_source *source =
		object_create(manager, interface, id, implementation, sizeof *source, on_destroyed);
	if (source)
		wl_list_init(&source->offers);
	return source;
}

void data_offer_receive(struct wl_client *client, struct wl_resource *resource, const char *type, int32_t fd)
{
	struct data_source *source = object_of(resource);
	const struct client *owner = source ? client_of(source->resource) : NULL;
	if (owner && outbox_has_room_for_others(owner))
		source->send(source->resource, type, fd);
	else if (owner)
		log_warning("a paste is empty: client %d, which has the data, is too far behind",
			(int)owner->pid);
	close(fd);
}

struct wl_resource *data_offer_create(struct data_source *source, struct wl_resource *device,
	const struct offer_kind *kind, struct wl_list *list)
{
	struct wl_resource *offer =
		source ? resource_create_in(list, device, kind->interface, 0, kind->implementation) : NULL;
	if (!offer)
		return NULL;
	wl_resource_set_user_data(offer, source);
	kind->announce(device, offer);
	const char *types = source->types.data;
	for (size_t at = 0; at < source->types.size; at += strlen(types + at) + 1)
		kind->list_type(offer, types + at);
	return offer;
}

void data_offers_withdraw(struct wl_list *list)
{
	struct wl_resource *offer, *next;
	wl_resource_for_each_safe (offer, next, list) {
		wl_resource_set_user_data(offer, NULL);
		link_remove(wl_resource_get_link(offer));
	}
}
