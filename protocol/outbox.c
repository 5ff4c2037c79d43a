/* libwayland holds one page of events, and ends a client whose socket cannot take that. It tells a logger of
 * each event beforehand, so the page is emptied from there before it would overflow. */
#include "protocol/outbox.h"
#include "protocol/client.h"
#include "protocol/drain.h"

#include <errno.h>
#include <linux/sockios.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	DESCRIPTOR_BYTES = 16 << 10, /* what one counts as */
	MAX_STATES = 64,
	MAX_NEW_OBJECTS = 4,
};

/* Places count the bytes since the queue was made. */
struct state {
	const void *subject;
	uint64_t place, size;
	int object_count;
	uint32_t objects[MAX_NEW_OBJECTS];
};

struct queue {
	struct wl_array bytes, descriptors;
	uint64_t first, sent; /* the places of the array's start, and of what goes next */
	int64_t charged;
	struct wl_event_source *writable;
	struct state states[MAX_STATES], writing; /* the oldest first; the last has a subject if it is open */
	int state_count;
};

static struct wl_protocol_logger *logger;

static struct queue *queue_of(const struct client *client)
{
	return client ? client->outbox.queue : NULL;
}

static uint64_t end_of(const struct queue *queue)
{
	return queue->first + queue->bytes.size;
}

static void free_queue(struct client *client)
{
	struct queue *queue = client->outbox.queue;
	if (!queue)
		return;
	client->outbox.queue = NULL;
	const struct descriptor *descriptor;
	wl_array_for_each (descriptor, &queue->descriptors)
		close(descriptor->fd);
	wl_array_release(&queue->descriptors);
	wl_array_release(&queue->bytes);
	if (queue->writable)
		wl_event_source_remove(queue->writable);
	client_refund(client, QUOTA_EVENT_BYTES, queue->charged);
	free(queue);
}

/* libwayland hears of the hang-up in the next turn. `cause` is NULL if there is no more to say. */
static void hang_up(struct client *client, const char *cause)
{
	client->outbox.is_closed = true;
	if (cause)
		resource_error(
			wl_client_get_object(client->connection, 1), WL_DISPLAY_ERROR_NO_MEMORY, "%s", cause);
	free_queue(client);
	shutdown(wl_client_get_fd(client->connection), SHUT_RDWR);
}

/* A client that has left needs no blame. */
static void hang_up_for_errno(struct client *client)
{
	hang_up(client, errno == EPIPE || errno == ECONNRESET ? NULL : strerror(errno));
}

static void settle_account(struct client *client)
{
	struct queue *queue = client->outbox.queue;
	int64_t size = (int64_t)(end_of(queue) - queue->sent +
		queue->descriptors.size / sizeof(struct descriptor) * DESCRIPTOR_BYTES);
	/* The error would be an event too, which the client does not read. */
	client->outbox.is_closed = true;
	if (!client_charge(client, QUOTA_EVENT_BYTES, size - queue->charged)) {
		hang_up(client, NULL);
		return;
	}
	client->outbox.is_closed = false;
	queue->charged = size;
}

static void array_cut(struct wl_array *array, size_t start, size_t size)
{
	if (size)
		memmove((char *)array->data + start, (char *)array->data + start + size,
			array->size - start - size);
	array->size -= size;
}

/* Sends up to where the next descriptors are due. Returns false with errno set. */
static bool send_part(struct queue *queue, int socket)
{
	const struct descriptor *descriptors = queue->descriptors.data;
	size_t waiting = queue->descriptors.size / sizeof *descriptors, count = 0;
	union {
		struct cmsghdr header;
		char bytes[CMSG_SPACE(HELD_DESCRIPTORS * sizeof(int))];
	} control = { .bytes = "" };
	for (; count < waiting && descriptors[count].place == queue->sent; count++)
		memcpy(CMSG_DATA(&control.header) + count * sizeof(int), &descriptors[count].fd, sizeof(int));
	control.header.cmsg_len = CMSG_LEN(count * sizeof(int));
	control.header.cmsg_level = SOL_SOCKET;
	control.header.cmsg_type = SCM_RIGHTS;
	struct iovec bytes = { (char *)queue->bytes.data + (queue->sent - queue->first),
		(size_t)((count < waiting ? descriptors[count].place : end_of(queue)) - queue->sent) };
	ssize_t sent = sendmsg(socket,
		&(struct msghdr){ .msg_iov = &bytes,
			.msg_iovlen = 1,
			.msg_control = count ? &control : NULL,
			.msg_controllen = count ? CMSG_SPACE(count * sizeof(int)) : 0 },
		MSG_DONTWAIT | MSG_NOSIGNAL);
	if (sent < 0)
		return false;
	for (size_t i = 0; i < count; i++)
		close(descriptors[i].fd);
	array_cut(&queue->descriptors, 0, count * sizeof *descriptors);
	queue->sent += (uint64_t)sent;
	return true;
}

static int on_writable(int fd, uint32_t mask, void *data)
{
	struct client *client = data;
	struct queue *queue = client->outbox.queue;
	while (queue->sent < end_of(queue) && send_part(queue, fd))
		continue;
	if (queue->sent == end_of(queue)) {
		free_queue(client);
	} else if (errno != EAGAIN) {
		hang_up_for_errno(client);
	} else {
		if (queue->sent - queue->first > queue->bytes.size / 2) {
			array_cut(&queue->bytes, 0, (size_t)(queue->sent - queue->first));
			queue->first = queue->sent;
		}
		settle_account(client);
	}
	return 0;
}

static struct queue *create_queue(struct client *client)
{
	struct queue *queue = client->outbox.queue = calloc(1, sizeof *queue);
	struct wl_event_loop *loop = wl_display_get_event_loop(wl_client_get_display(client->connection));
	if (queue)
		queue->writable = wl_event_loop_add_fd(
			loop, wl_client_get_fd(client->connection), WL_EVENT_WRITABLE, on_writable, client);
	return queue && queue->writable ? queue : NULL;
}

/* Empties libwayland's page: into the socket if that has room and nothing waits, and else into the queue. */
static void pass_on(struct client *client)
{
	struct outbox *outbox = &client->outbox;
	bool goes_directly = !outbox->queue && outbox->holds_news;
	if (!outbox->held_bytes || outbox->is_closed)
		return;
	outbox->held_bytes = outbox->held_descriptors = 0;
	outbox->holds_news = false;
	errno = 0;
	if (goes_directly)
		wl_client_flush(client->connection);
	if (goes_directly && errno != EAGAIN) {
		if (errno)
			hang_up_for_errno(client);
		return;
	}
	struct queue *queue = outbox->queue ? outbox->queue : create_queue(client);
	if (!queue || !drain_take(client->connection, &queue->bytes, &queue->descriptors, queue->first)) {
		hang_up(client, "there is no memory or descriptor left for the events that it has not read");
		return;
	}
	settle_account(client);
}

static size_t padded(size_t size)
{
	return (size + 3) & ~(size_t)3;
}

struct measure {
	size_t bytes, descriptors;
	uint32_t new_object; /* no event has two */
};

static struct measure measure_event(const struct wl_protocol_logger_message *event)
{
	struct measure measure = { 8 };
	const union wl_argument *argument = event->arguments;
	for (const char *type = event->message->signature; *type; type++) {
		if (*type < 'a')
			continue;
		measure.descriptors += *type == 'h';
		measure.bytes += *type == 'h'         ? 0
			: *type == 's' && argument->s ? 4 + padded(strlen(argument->s) + 1)
			: *type == 'a' && argument->a ? 4 + padded(argument->a->size)
						      : 4;
		measure.new_object = *type == 'n' ? argument->n : measure.new_object;
		argument++;
	}
	return measure;
}

/* A client takes the ids of new objects only in their order, so those before can no longer be withdrawn. */
static void note_in_queue(struct queue *queue, struct measure event)
{
	struct state *state = &queue->writing;
	if (event.descriptors || (event.new_object && state->object_count == MAX_NEW_OBJECTS))
		state->subject = NULL;
	if (!state->subject) {
		queue->state_count = 0;
	} else if (event.new_object) {
		state->objects[state->object_count++] = event.new_object;
		for (int i = 0; i < queue->state_count; i++)
			if (queue->states[i].object_count)
				queue->states[i].subject = NULL;
	}
}

static void on_message(
	void *data, enum wl_protocol_logger_type type, const struct wl_protocol_logger_message *message)
{
	struct client *client = type == WL_PROTOCOL_LOGGER_EVENT ? client_of(message->resource) : NULL;
	if (!client || drain_owns_event())
		return;
	struct outbox *outbox = &client->outbox;
	struct measure event = measure_event(message);
	if (outbox->held_bytes + event.bytes > HELD_BYTES ||
		outbox->held_descriptors + event.descriptors > HELD_DESCRIPTORS)
		pass_on(client);
	outbox->held_bytes += event.bytes;
	outbox->held_descriptors += event.descriptors;
	outbox->holds_news |= message->message != &wl_display_interface.events[WL_DISPLAY_DELETE_ID];
	if (outbox->queue)
		note_in_queue(outbox->queue, event);
}

bool outboxes_init(struct wl_display *display)
{
	return drain_init() && (logger = wl_display_add_protocol_logger(display, on_message, NULL));
}

void outboxes_finish(void)
{
	if (logger)
		wl_protocol_logger_destroy(logger);
	logger = NULL;
	drain_finish();
}

static void outbox_flush(struct client *client)
{
	if (client && client->outbox.holds_news)
		pass_on(client);
}

void outboxes_flush(void)
{
	struct wl_client *connection;
	wl_client_for_each (connection, clients_list())
		outbox_flush(client_from(connection));
}

void outbox_close(struct client *client)
{
	if (client->outbox.queue)
		pass_on(client);
	if (client->outbox.queue)
		on_writable(wl_client_get_fd(client->connection), 0, client);
	if (client->outbox.queue)
		hang_up(client, NULL);
	client->outbox.is_closed = true;
}

static void forget_state(struct queue *queue, struct state *state, uint64_t cut)
{
	queue->state_count--;
	for (; state < queue->states + queue->state_count; state++) {
		*state = state[1];
		state->place -= cut;
	}
}

bool outbox_withdraw(struct client *client, const void *subject)
{
	struct queue *queue = queue_of(client);
	int index = queue ? queue->state_count - 1 : -1;
	while (index >= 0 && queue->states[index].subject != subject)
		index--;
	if (index < 0 || queue->states[index].place < queue->sent)
		return false;
	struct state state = queue->states[index];
	array_cut(&queue->bytes, (size_t)(state.place - queue->first), (size_t)state.size);
	forget_state(queue, &queue->states[index], state.size);
	/* Backwards, so that their ids are used again in the same order. */
	while (state.object_count-- > 0) {
		struct wl_resource *object =
			wl_client_get_object(client->connection, state.objects[state.object_count]);
		if (object)
			wl_resource_destroy(object);
	}
	return true;
}

bool outbox_begin_state(struct client *client, const void *subject)
{
	bool has_withdrawn = outbox_withdraw(client, subject);
	if (queue_of(client))
		pass_on(client);
	struct queue *queue = queue_of(client);
	if (queue)
		queue->writing = (struct state){ subject, end_of(queue) };
	return has_withdrawn;
}

void outbox_end_state(struct client *client)
{
	if (queue_of(client))
		pass_on(client);
	struct queue *queue = queue_of(client);
	if (!queue || !queue->writing.subject)
		return;
	if (queue->state_count == MAX_STATES)
		forget_state(queue, queue->states, 0);
	queue->writing.size = end_of(queue) - queue->writing.place;
	queue->states[queue->state_count++] = queue->writing;
	queue->writing.subject = NULL;
}

bool outbox_is_read(struct client *client)
{
	int unread = 0;
	outbox_flush(client);
	if (client && client->connection)
		ioctl(wl_client_get_fd(client->connection), SIOCOUTQ, &unread);
	return !unread && !queue_of(client);
}

bool outbox_has_room_for_others(const struct client *client)
{
	return client->account->used[QUOTA_EVENT_BYTES] < MAX_EVENT_BYTES / 2;
}
