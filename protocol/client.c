#include "protocol/client.h"
#include "hal/base/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	MAX_CLIENTS_OF_APP = 128,
	MAX_OTHER_CLIENTS = 256,
	/* Beyond those: so many for processes that have none yet, and as many again for laminactl. */
	SPARE_CLIENTS = 16,
	MAX_OBJECTS = 1 << 18,
	MAX_IDS_BETWEEN_COUNTS = 1 << 14,
	MAX_IN_LIST = 256,
	MAX_VISITS = 1 << 21,
	MAX_SURFACES_SETTLED = 1 << 15,
	RESERVE_BYTES = 2048,
};

#define FIRST_SERVER_ID 0xff000000U

static const struct {
	const char *what;
	int64_t limit;
} quotas[QUOTA_COUNT] = {
	[QUOTA_SURFACES] = { "surfaces and layers", 16384 },
	[QUOTA_POOLS] = { "pools", 16384 },
	[QUOTA_POOL_BYTES] = { "bytes in pools", INT64_C(2) << 30 },
	[QUOTA_DMABUFS] = { "dmabufs", 256 },
	[QUOTA_RECTANGLES] = { "rectangles in regions", 1 << 20 },
	[QUOTA_CHANGES] = { "layer changes waiting", 1 << 15 },
	[QUOTA_COMMITS] = { "commits waiting for their time", 1024 },
	[QUOTA_EVENT_BYTES] = { "bytes of events that it has not read", MAX_EVENT_BYTES },
};

static struct wl_list *connections;
static int other_clients; /* that are no app's */
static uint64_t turn_number;
/* Sending an error takes memory too. */
static void *last_reserve;

struct wl_signal client_opened, client_closing;

static bool may_see(const struct wl_client *connection, const struct wl_global *global, void *data)
{
	return global_is_for(global, client_from((struct wl_client *)connection));
}

void clients_init(struct wl_display *display)
{
	wl_signal_init(&client_opened);
	wl_signal_init(&client_closing);
	wl_display_set_global_filter(display, may_see, NULL);
	connections = wl_display_get_client_list(display);
}

struct wl_list *clients_list(void)
{
	return connections;
}

static void free_if_unused(struct client *client)
{
	for (int i = 0; i < QUOTA_COUNT; i++)
		if (client->used[i])
			return;
	if (client->connection)
		return;
	if (--client->account->references == 0)
		free(client->account);
	if (--client->budget->references == 0)
		free(client->budget);
	free(client);
}

/* A socket that is closed with requests unread is reset. libwayland 1.23 then throws away what it has just
 * read, which may be the error that says why. */
static void discard_requests(struct wl_client *connection)
{
	char bytes[4096];
	shutdown(wl_client_get_fd(connection), SHUT_RD);
	while (recv(wl_client_get_fd(connection), bytes, sizeof bytes, MSG_DONTWAIT) > 0)
		continue;
}

/* libwayland calls this before it destroys the resources, which then unlink from lists without a head. */
static void on_closing(struct wl_listener *listener, void *data)
{
	struct client *client = container_of(listener, struct client, closing);
	outbox_close(client);
	discard_requests(client->connection);
	wl_signal_emit(&client_closing, client);
	for (int i = 0; i < CLIENT_LIST_COUNT; i++)
		link_remove(&client->resources[i]);
	wl_list_remove(&client->resource_created.link);
	client->connection = NULL;
	client->account->connections--;
	client->account->ids -= client->highest_id;
	other_clients -= !client->app;
	free_if_unused(client);
}

static enum wl_iterator_result count_one(struct wl_resource *resource, void *count)
{
	++*(int64_t *)count;
	return WL_ITERATOR_CONTINUE;
}

static int64_t count_objects(const struct account *account)
{
	int64_t count = 0;
	struct wl_client *connection;
	wl_client_for_each (connection, connections)
		if (client_from(connection) && client_from(connection)->account == account)
			wl_client_for_each_resource(connection, count_one, &count);
	return count;
}

/* libwayland takes only ids without gaps, so a client with low ids has few objects. One with high ids may
 * only be careless with its proxies, and never use an id again. Counting is slow, so it gets rarer. */
static void on_resource_created(struct wl_listener *listener, void *resource)
{
	struct client *client = container_of(listener, struct client, resource_created);
	struct account *account = client->account;
	uint32_t id = wl_resource_get_id(resource);
	if (id >= FIRST_SERVER_ID)
		return;
	if (id > client->highest_id) {
		account->ids += id - client->highest_id;
		client->highest_id = id;
	}
	if (account->ids <= MAX_OBJECTS || --account->ids_until_count > 0)
		return;
	int64_t count = count_objects(account);
	account->ids_between_counts = MIN(16 * account->ids_between_counts + 1, MAX_IDS_BETWEEN_COUNTS);
	account->ids_until_count = MAX(MAX_OBJECTS + 1 - count, account->ids_between_counts);
	if (count > MAX_OBJECTS)
		client_over_limit(client, "objects", MAX_OBJECTS);
}

/* Another of its app, or else of its process. A peer in another namespace has no number. */
static const struct client *find_sibling(const struct client *client)
{
	struct wl_client *connection;
	wl_client_for_each (connection, connections) {
		const struct client *other = client_from(connection);
		if (other && other->app == client->app &&
			(client->app || (client->pid > 0 && other->pid == client->pid)))
			return other;
	}
	return NULL;
}

static bool admit(struct client *client)
{
	const struct client *sibling = find_sibling(client);
	bool joins = sibling && client->app;
	int spare = client->admin ? 2 * SPARE_CLIENTS : sibling ? 0 : SPARE_CLIENTS;
	if (joins && sibling->account->connections >= MAX_CLIENTS_OF_APP)
		return client_over_limit(client, "clients of one app", MAX_CLIENTS_OF_APP);
	if (!client->app && other_clients >= MAX_OTHER_CLIENTS + spare)
		return client_over_limit(client, "clients", MAX_OTHER_CLIENTS);
	client->account = joins ? sibling->account : calloc(1, sizeof *client->account);
	client->budget = sibling ? sibling->budget : calloc(1, sizeof *client->budget);
	if (!client->account || !client->budget) {
		free(joins ? NULL : client->account);
		free(sibling ? NULL : client->budget);
		client_refuse(client, "out of memory");
		return false;
	}
	client->budget->process = (int)client->pid;
	client->budget->references++;
	client->account->references++;
	client->account->connections++;
	other_clients += !client->app;
	return true;
}

struct client *client_create(struct wl_display *display, int fd, bool admin)
{
	if (!last_reserve)
		last_reserve = malloc(RESERVE_BYTES);
	struct client *client = calloc(1, sizeof *client);
	if (!client || !(client->connection = wl_client_create(display, fd))) {
		log_warning("a client is refused: there is no room for it");
		free(client);
		close(fd);
		return NULL;
	}
	client->admin = admin;
	wl_client_get_credentials(client->connection, &client->pid, NULL, NULL);
	for (int i = 0; i < CLIENT_LIST_COUNT; i++)
		wl_list_init(&client->resources[i]);
	wl_signal_emit(&client_opened, client);
	if (client->is_dismissed || !admit(client)) {
		discard_requests(client->connection);
		wl_client_destroy(client->connection);
		free(client);
		return NULL;
	}
	client->closing.notify = on_closing;
	wl_client_add_destroy_listener(client->connection, &client->closing);
	client->resource_created.notify = on_resource_created;
	wl_client_add_resource_created_listener(client->connection, &client->resource_created);
	return client;
}

void client_refuse(struct client *client, const char *reason)
{
	client->is_dismissed = true;
	resource_error(
		wl_client_get_object(client->connection, 1), WL_DISPLAY_ERROR_IMPLEMENTATION, "%s", reason);
}

void client_dismiss(struct client *client)
{
	client->is_dismissed = true;
	shutdown(wl_client_get_fd(client->connection), SHUT_RDWR);
}

struct client *client_from(struct wl_client *connection)
{
	struct wl_listener *listener = wl_client_get_destroy_listener(connection, on_closing);
	return listener ? container_of(listener, struct client, closing) : NULL;
}

bool client_over_limit(struct client *client, const char *what, int64_t limit)
{
	client->is_over_limit = true;
	return resource_error(wl_client_get_object(client->connection, 1), WL_DISPLAY_ERROR_NO_MEMORY,
		"over the limit of %" PRId64 " %s", limit, what);
}

void client_no_memory(struct wl_client *connection)
{
	free(last_reserve);
	last_reserve = NULL;
	wl_client_post_no_memory(connection);
}

bool client_charge(struct client *client, enum quota quota, int64_t amount)
{
	if (client->account->used[quota] + amount > quotas[quota].limit)
		return client_over_limit(client, quotas[quota].what, quotas[quota].limit);
	client->used[quota] += amount;
	client->account->used[quota] += amount;
	return true;
}

void client_refund(struct client *client, enum quota quota, int64_t amount)
{
	client->used[quota] -= amount;
	client->account->used[quota] -= amount;
	free_if_unused(client);
}

void clients_begin_turn(void)
{
	turn_number++;
}

static struct turn *turn_of(const struct client *client)
{
	struct turn *turn = &client->account->turn;
	if (turn->number != turn_number)
		*turn = (struct turn){ turn_number };
	return turn;
}

void client_charge_visits(struct client *client, int64_t count)
{
	if ((turn_of(client)->visits += count) > MAX_VISITS && client->connection && !client->is_over_limit)
		client_over_limit(client, "subsurfaces visited by one burst of commits", MAX_VISITS);
}

bool client_may_settle(struct client *client)
{
	return ++turn_of(client)->layouts * client->account->used[QUOTA_SURFACES] <= MAX_SURFACES_SETTLED;
}

bool client_has_room(struct client *client, enum client_list list)
{
	return wl_list_length(&client->resources[list]) < MAX_IN_LIST ||
		client_over_limit(client, "input, output or shell objects of one kind", MAX_IN_LIST);
}

uint32_t client_next_serial(const struct client *client)
{
	return client->connection ? wl_display_next_serial(wl_client_get_display(client->connection)) : 0;
}

struct wl_resource *client_add_resource(struct client *client, enum client_list list,
	struct wl_resource *parent, const struct wl_interface *interface, uint32_t id,
	const void *implementation)
{
	return client_has_room(client, list)
		? resource_create_in(&client->resources[list], parent, interface, id, implementation)
		: NULL;
}
