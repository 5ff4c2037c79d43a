#include "protocol/ping.h"
#include "protocol/seat/keyboard.h"
#include "protocol/shell/xdg_shell.h"

struct wl_signal client_answered = EMPTY_SIGNAL(client_answered);

static void note_answer(struct ping *ping)
{
	ping->answered = ping->sent;
	ping->sent = 0;
}

bool client_takes_input(const struct client *client)
{
	return !wl_list_empty(&client->resources[CLIENT_KEYBOARDS]) ||
		!wl_list_empty(&client->resources[CLIENT_POINTERS]) ||
		!wl_list_empty(&client->resources[CLIENT_TOUCHES]);
}

/* These mean nothing new, but are there to be read. */
static void send_empty_input(struct client *client)
{
	keyboard_tell_repeat(client);
	struct wl_resource *resource;
	wl_resource_for_each (resource, &client->resources[CLIENT_TOUCHES])
		wl_touch_send_frame(resource);
	wl_resource_for_each (resource, &client->resources[CLIENT_POINTERS])
		if (wl_resource_get_version(resource) >= WL_POINTER_FRAME_SINCE_VERSION)
			wl_pointer_send_frame(resource);
}

void client_ping(struct client *client)
{
	struct ping *ping = &client->ping;
	bool has_shell = !wl_list_empty(&client->resources[CLIENT_SHELLS]);
	if (client_owes_answer(client) || (!has_shell && !client_takes_input(client)))
		return;
	ping->sent = time_now();
	ping->serial = client_next_serial(client);
	ping->drawings = client->drawings;
	/* A bar may have bound a shell that it has no use for, and no handler. */
	ping->needs_pong =
		has_shell && (xdg_shell_ping(client, ping->serial) || client->has_layers || ping->has_ponged);
	if (!has_shell)
		send_empty_input(client);
}

bool client_owes_answer(struct client *client)
{
	struct ping *ping = &client->ping;
	if (ping->sent && !ping->needs_pong && (ping->drawings != client->drawings || outbox_is_read(client)))
		note_answer(ping);
	return ping->sent;
}

void client_note_pong(struct client *client, uint32_t serial)
{
	client->ping.has_ponged = true;
	if (!client->ping.sent || serial != client->ping.serial)
		return;
	note_answer(&client->ping);
	wl_signal_emit(&client_answered, client);
}
