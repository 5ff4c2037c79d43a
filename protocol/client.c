#include "protocol/client.h"

#include <inttypes.h>
#include <linux/sockios.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
	MAX_OBJECTS = 1 << 18,
	IDS_BETWEEN_COUNTS = 1 << 14,
	MAX_IN_LIST = 256,
	MAX_VISITS = 1 << 21,
	MAX_SURFACES_SETTLED = 1 << 15,
	RESERVE_BYTES = 2048,
	/* So that a crowd of apps cannot lock laminactl out. */
	EXTRA_ADMIN_CLIENTS = 16,
	/* Of the 208 KiB that a socket holds by default, where each small write counts as about 768 bytes. */
	SOME_BYTES = 32 << 10,
	MUCH_BYTES = 128 << 10,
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
};

static const struct wl_interface *admin_interfaces[12];
static struct wl_list *connections;
static int client_count;
static uint64_t turn_number;
/* Sending an error takes memory too. */
static void *last_reserve;

struct wl_signal client_opened, client_closing;

void clients_reserve_for_admin(const struct wl_interface *interface)
{
	size_t i = 0;
	while (admin_interfaces[i] && admin_interfaces[i] != interface)
		if (++i == LENGTH(admin_interfaces))
			abort();
	admin_interfaces[i] = interface;
}

static bool may_see(const struct wl_client *connection, const struct wl_global *global, void *data)
{
	const struct client *client = client_from((struct wl_client *)connection);
	for (size_t i = 0; i < LENGTH(admin_interfaces); i++)
		if (admin_interfaces[i] == wl_global_get_interface(global))
			return client && client->admin;
	return true;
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
	if (--client->budget->references == 0)
		free(client->budget);
	free(client);
}

/* libwayland calls this before it destroys the resources, which then unlink from lists without a head. */
static void on_closing(struct wl_listener *listener, void *data)
{
	struct client *client = container_of(listener, struct client, closing);
	wl_signal_emit(&client_closing, client);
	for (int i = 0; i < CLIENT_LIST_COUNT; i++)
		link_remove(&client->resources[i]);
	wl_list_remove(&client->resource_created.link);
	client->connection = NULL;
	client_count--;
	free_if_unused(client);
}

static enum wl_iterator_result count_one(struct wl_resource *resource, void *count)
{
	++*(int64_t *)count;
	return WL_ITERATOR_CONTINUE;
}

/* libwayland takes only ids without gaps, so a client with low ids has few objects. One with high ids may
 * only be careless with its proxies, and never use an id again. */
static void on_resource_created(struct wl_listener *listener, void *resource)
{
	struct client *client = container_of(listener, struct client, resource_created);
	uint32_t id = wl_resource_get_id(resource);
	if (id <= MAX_OBJECTS || id >= FIRST_SERVER_ID || --client->ids_until_count > 0)
		return;
	int64_t count = 0;
	wl_client_for_each_resource(client->connection, count_one, &count);
	client->ids_until_count = MAX(MAX_OBJECTS - count, IDS_BETWEEN_COUNTS);
	if (count > MAX_OBJECTS)
		client_over_limit(client, "objects", MAX_OBJECTS);
}

/* More connections get a process no more. A peer in another namespace has no number. */
static struct budget *share_budget(pid_t pid)
{
	struct budget *budget = NULL;
	struct wl_client *connection;
	wl_client_for_each (connection, connections)
		if (pid > 0 && client_from(connection) && client_from(connection)->pid == pid)
			budget = client_from(connection)->budget;
	if (budget || (budget = calloc(1, sizeof *budget))) {
		budget->process = (int)pid;
		budget->references++;
	}
	return budget;
}

struct client *client_create(struct wl_display *display, int fd, bool admin)
{
	if (!last_reserve)
		last_reserve = malloc(RESERVE_BYTES);
	struct client *client = calloc(1, sizeof *client);
	if (!client || !(client->connection = wl_client_create(display, fd))) {
		free(client);
		close(fd);
		return NULL;
	}
	client->admin = admin;
	wl_client_get_credentials(client->connection, &client->pid, NULL, NULL);
	if (!(client->budget = share_budget(client->pid))) {
		wl_client_destroy(client->connection);
		free(client);
		return NULL;
	}
	for (int i = 0; i < CLIENT_LIST_COUNT; i++)
		wl_list_init(&client->resources[i]);
	client->closing.notify = on_closing;
	wl_client_add_destroy_listener(client->connection, &client->closing);
	client->resource_created.notify = on_resource_created;
	wl_client_add_resource_created_listener(client->connection, &client->resource_created);
	wl_signal_emit(&client_opened, client);
	if (++client_count <= MAX_CLIENTS + (admin ? EXTRA_ADMIN_CLIENTS : 0))
		return client;
	client_over_limit(client, "clients", MAX_CLIENTS);
	wl_client_destroy(client->connection);
	return NULL;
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
	if (client->used[quota] + amount > quotas[quota].limit)
		return client_over_limit(client, quotas[quota].what, quotas[quota].limit);
	client->used[quota] += amount;
	return true;
}

void client_refund(struct client *client, enum quota quota, int64_t amount)
{
	client->used[quota] -= amount;
	free_if_unused(client);
}

void clients_begin_turn(void)
{
	turn_number++;
}

static struct client_turn *turn_of(struct client *client)
{
	if (client->turn.number != turn_number)
		client->turn = (struct client_turn){ turn_number };
	return &client->turn;
}

void client_charge_visits(struct client *client, int64_t count)
{
	int64_t before = turn_of(client)->visits;
	client->turn.visits += count;
	if (before <= MAX_VISITS && client->turn.visits > MAX_VISITS && client->connection)
		client_over_limit(client, "subsurfaces visited by one burst of commits", MAX_VISITS);
}

bool client_may_settle(struct client *client)
{
	return ++turn_of(client)->layouts * client->used[QUOTA_SURFACES] <= MAX_SURFACES_SETTLED;
}

bool client_has_room(struct client *client, enum client_list list)
{
	return wl_list_length(&client->resources[list]) < MAX_IN_LIST ||
		client_over_limit(client, "input, output or shell objects of one kind", MAX_IN_LIST);
}

static int unread_bytes(const struct client *client)
{
	int unread = 0;
	if (client->connection)
		ioctl(wl_client_get_fd(client->connection), SIOCOUTQ, &unread);
	return unread;
}

enum backlog client_backlog(const struct client *client)
{
	if (client->key_queue)
		return BACKLOG_MUCH;
	int unread = unread_bytes(client);
	return unread > MUCH_BYTES ? BACKLOG_MUCH : unread > SOME_BYTES ? BACKLOG_SOME : BACKLOG_NONE;
}

bool client_has_unread_events(const struct client *client)
{
	if (client->connection)
		wl_client_flush(client->connection);
	return unread_bytes(client) > 0;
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
