/* lamina_control_v1, on the admin socket. Requests are checked here and carried out by the compositor. */
#pragma once

#include "hal/base/picture.h"
#include "layers/layer.h"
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
	CONTROL_SET_POWER,
	CONTROL_ROTATE,
	CONTROL_CALIBRATE,
	CONTROL_STATUS,
	CONTROL_ENVIRONMENT,
	CONTROL_SET_BRIGHTNESS, /* value: percent */
	CONTROL_RESIZE,         /* point: the size */
	CONTROL_RAISE,          /* layer: a pattern, here and in the next */
	CONTROL_CLOSE,
	CONTROL_START_APP, /* layer: its name, here and in the next two */
	CONTROL_STOP_APP,
	CONTROL_RESTART_APP,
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
	uint32_t value;
	struct point point;
};

/* `find_layer` returns the layer of that name, or NULL. */
bool control_create(struct wl_display *display, void (*carry_out)(const struct control_request *request),
	struct layer *(*find_layer)(const char *name));

/* These tolerate a NULL reply. The caller keeps `fd` and `picture`. */
void reply_done(struct wl_resource *reply);
void reply_fail(struct wl_resource *reply, const char *format, ...) PRINTF(2);
/* For people, before the answer. */
void reply_remark(struct wl_resource *reply, const char *format, ...) PRINTF(2);
void reply_records(struct wl_resource *reply, int fd);
void reply_picture(struct wl_resource *reply, const struct gralloc_buffer *picture);
