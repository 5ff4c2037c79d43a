/* The one queue of events that a client's socket has no room for. Code that sends an event need not know of
 * it: all wait there in order, and past QUOTA_EVENT_BYTES the client is dropped.
 *
 * Events that only say how something is now may be marked as a state of that subject. While a state waits,
 * and only other states have followed it, it can be withdrawn. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

struct client;

struct outbox {
	/* What libwayland holds. */
	size_t held_bytes, held_descriptors;
	bool holds_news; /* more than ids that are free again, which it keeps until there is news */

	struct queue *queue; /* NULL while the socket has room */
	bool is_closed;
};

/* Returns false, with errno set, when out of descriptors or memory. Finish even so. */
bool outboxes_init(struct wl_display *display);
void outboxes_finish(void);
/* In place of wl_display_flush_clients and wl_client_flush: both would overtake the queue. */
void outboxes_flush(void);
/* Sends what the socket has room for, and forgets the rest. */
void outbox_close(struct client *client);

/* Whether another client may still make it wait for more. That must never take it to its limit. */
bool outbox_has_room_for_others(const struct client *client);

/* All below tolerate a client that is NULL or closing. `subject` is any address that stands for it. */

/* Takes back the last state of that subject, and ends any object that it would have announced. Returns
 * false if the client has got it, or needs it for what follows. */
bool outbox_withdraw(struct client *client, const void *subject);
/* Around the events of a state. The first withdraws the one before, and returns whether it could. */
bool outbox_begin_state(struct client *client, const void *subject);
void outbox_end_state(struct client *client);

/* Whether it has read all that was meant for it. */
bool outbox_is_read(struct client *client);
