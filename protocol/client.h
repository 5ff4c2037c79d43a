/* What the server keeps for each connection: its rights, its share of resources and its input objects. */
#pragma once

#include "layers/layer.h"
#include "protocol/outbox.h"
#include "protocol/ping.h"
#include "protocol/resource.h"

enum { MAX_TREE_DEPTH = 64, MAX_EVENT_BYTES = 4 << 20 };

enum quota {
	QUOTA_SURFACES, /* and colour layers */
	QUOTA_POOLS,
	QUOTA_POOL_BYTES, /* and in dmabufs */
	QUOTA_DMABUFS,
	QUOTA_RECTANGLES,  /* in all its regions */
	QUOTA_CHANGES,     /* to layers, in transactions not yet applied */
	QUOTA_COMMITS,     /* that wait for a refresh or a time */
	QUOTA_EVENT_BYTES, /* that wait in its outbox */
	QUOTA_COUNT,
};

enum client_list {
	CLIENT_POINTERS,
	CLIENT_RELATIVE_POINTERS,
	CLIENT_KEYBOARDS,
	CLIENT_TOUCHES,
	CLIENT_DATA_DEVICES,
	CLIENT_PRIMARY_DEVICES,
	CLIENT_TEXT_INPUTS,
	CLIENT_OUTPUTS,
	CLIENT_XDG_OUTPUTS,
	CLIENT_SHELLS,
	CLIENT_IDLE_NOTIFICATIONS,
	CLIENT_DMABUF_FEEDBACKS,
	CLIENT_LIST_COUNT,
};

/* The limits hold for all connections of an app together. Any other has an account to itself. */
struct account {
	int connections, references;
	int64_t used[QUOTA_COUNT];
	/* In the turn of the loop with that number. */
	struct turn {
		uint64_t number;
		int64_t visits, layouts;
	} turn;
	int64_t ids; /* the sum of its connections' highest */
	int64_t ids_until_count, ids_between_counts;
};

/* Lives until the connection has closed and all that was charged to it has been refunded. */
struct client {
	struct wl_client *connection; /* NULL once it is closing */
	pid_t pid;
	struct app *app;      /* that the compositor started it as, or NULL */
	const char *app_name; /* of that */
	bool admin;
	bool has_layers;          /* of lamina_layers_v1, now or before */
	bool has_drawn;           /* on one of those */
	bool knows_layers;        /* it has bound lamina_layers_v1 */
	bool can_inhibit;         /* it has bound idle-inhibit */
	bool tells_of_title_bars; /* it has bound kde-server-decoration */
	bool is_qt;               /* it has bound text-input-v2, which nothing else speaks */
	bool is_dismissed;        /* by client_dismiss */
	bool is_over_limit;       /* and has been told so */
	bool has_failed_import;   /* of a dmabuf, which has been logged */
	bool may_use_gpu;         /* as it connected; it sees linux-dmabuf 4 */
	bool follows_feedback;    /* it has asked for some, and so draws on the GPU */
	struct account *account;
	struct budget *budget; /* of all the layers of its app, or else of its process */
	struct outbox outbox;
	struct ping ping;
	/* What outputs_confine has set, or zeros. */
	struct desktop {
		int32_t width, height;
		int32_t pixel_width, pixel_height; /* 0 leaves the modes as they are */
		uint32_t only; /* the bit of the one output that it is for, or 0 for all */
	} desktop;
	int64_t used[QUOTA_COUNT]; /* its part of the account's */
	uint32_t highest_id;
	uint32_t drawings; /* counts its new buffers, and its changes to its layers */
	struct wl_list resources[CLIENT_LIST_COUNT];
	struct wl_listener closing, resource_created;
};

/* Emitted with a newcomer, for whoever knows its `app`. It has no account yet, and may still be refused. */
extern struct wl_signal client_opened;
/* Emitted with the client, while its objects are still whole. */
extern struct wl_signal client_closing;

/* Call before any global is made. */
void clients_init(struct wl_display *display);
/* For wl_client_for_each. */
struct wl_list *clients_list(void);

/* Takes over `fd`. Returns NULL if the client is refused; the cause is logged, and told where possible. */
struct client *client_create(struct wl_display *display, int fd, bool admin);
/* For a listener of client_opened: none of its requests will be read. */
void client_refuse(struct client *client, const char *reason);
/* Hangs up on it, which is no fault. It is closed in the next turn of the loop. */
void client_dismiss(struct client *client);
/* NULL only while the connection is closing. */
struct client *client_from(struct wl_client *connection);

static inline struct client *client_of(struct wl_resource *resource)
{
	return client_from(wl_resource_get_client(resource));
}

/* Past the limit, it ends the client with an error, charges nothing and returns false. */
bool client_charge(struct client *client, enum quota quota, int64_t amount);
void client_refund(struct client *client, enum quota quota, int64_t amount);
/* libwayland handles hundreds of a client's requests in one turn, and some take time in proportion to its
 * surfaces. Call the first before each turn. */
void clients_begin_turn(void);
/* For commits that visit so many subsurfaces. Past the limit, it ends the client. */
void client_charge_visits(struct client *client, int64_t count);
/* Whether the layout may be worked out once more on its behalf, before the turn is over. */
bool client_may_settle(struct client *client);
/* Ends the client with an error that names a limit. Returns false. */
bool client_over_limit(struct client *client, const char *what, int64_t limit);
/* Likewise, when the server has no memory for what it asks. */
void client_no_memory(struct wl_client *connection);
/* Whether one of its lists, which events are sent along, has room for another. Ends the client if not. */
bool client_has_room(struct client *client, enum client_list list);
/* resource_create_in for one of those lists, if it has room. */
struct wl_resource *client_add_resource(struct client *client, enum client_list list,
	struct wl_resource *parent, const struct wl_interface *interface, uint32_t id,
	const void *implementation);

uint32_t client_next_serial(const struct client *client);
