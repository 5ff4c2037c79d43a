#include "protocol/seat/key_delivery.h"
#include "input-method-unstable-v2-server.h"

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

/* Focus that came and went with no key between is nothing that a client needs to hear. */
void key_deliver(struct client *client, struct key_event event)
{
	static const char focus;
	if (!client->connection || (event.news == NEWS_LEAVE && outbox_withdraw(client, &focus)))
		return;
	if (event.news == NEWS_ENTER)
		outbox_begin_state(client, &focus);
	struct wl_resource *resource;
	if (!event.is_for_grab)
		wl_resource_for_each (resource, &client->resources[CLIENT_KEYBOARDS])
			key_send(resource, &event);
	else if (keyboard_grab && client_of(keyboard_grab) == client)
		key_send(keyboard_grab, &event);
	if (event.news == NEWS_ENTER)
		outbox_end_state(client);
}
