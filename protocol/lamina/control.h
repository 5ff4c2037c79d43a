/* lamina_control_v1 and lamina_actions_v1. Requests are checked here and carried out by the compositor. */
#pragma once

#include "protocol/lamina/action.h"
#include "protocol/resource.h"

enum { CONTROL_FINGERS = 10 };

enum control_verb {
	CONTROL_DUMP,
	CONTROL_LATENCY,
	CONTROL_CAPTURE,       /* value: whether as the panel holds it */
	CONTROL_CAPTURE_ALIVE, /* likewise */
	CONTROL_WAIT_STILL,    /* value: milliseconds */
	CONTROL_WAIT_LAYER,
	CONTROL_WAIT_GONE,
	CONTROL_WAIT_READER,
	CONTROL_WAIT_PRESS,
	CONTROL_WAIT_X11,
	CONTROL_GIVE_UP,  /* reply: that of an earlier request */
	CONTROL_KEY_DOWN, /* value: the key, here and in the next */
	CONTROL_KEY_UP,
	CONTROL_TOUCH_DOWN, /* value: the finger, here and in the next two */
	CONTROL_TOUCH_MOVE,
	CONTROL_TOUCH_UP,
	CONTROL_MOVE_POINTER,
	CONTROL_PRESS, /* value: the button, here and in the next */
	CONTROL_RELEASE,
	CONTROL_SCROLL, /* point: notches */
	CONTROL_CALIBRATE,
	CONTROL_STATUS,
	CONTROL_ENVIRONMENT,
	CONTROL_ACT,
	/* These two are only waited for. layer: the app's name; value: its run. */
	CONTROL_WAIT_STARTED,
	CONTROL_WAIT_STOPPED,
};

struct control_request {
	enum control_verb verb;
	/* To be answered once, now or later; listen for its destruction meanwhile. It is NULL for the
	 * releases of a client that has left. */
	struct wl_resource *reply;
	const char *display, *layer; /* names, or NULL */
	const char *title;           /* a pattern, or NULL */
	const struct masks *masks;   /* NULL for none */
	struct box region;           /* empty for all */
	const struct action *action;
	uint32_t value;
	struct point point;
};

/* `find_layer` returns the layer of that name, or NULL. `may_act` says who sees lamina_actions_v1. */
bool control_create(struct wl_display *display, void (*carry_out)(const struct control_request *request),
	struct layer *(*find_layer)(const char *name), bool (*may_act)(const struct client *client));

/* These tolerate a NULL reply. The caller keeps `fd` and `picture`. */
void reply_done(struct wl_resource *reply);
void reply_fail(struct wl_resource *reply, const char *format, ...) PRINTF(2);
/* For people, before the answer. */
void reply_remark(struct wl_resource *reply, const char *format, ...) PRINTF(2);
void reply_records(struct wl_resource *reply, int fd);
void reply_picture(struct wl_resource *reply, const struct gralloc_buffer *picture);
