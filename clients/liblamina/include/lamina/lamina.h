/* liblamina: layers on a Lamina display server. docs/clients.md is the tutorial.
 *
 * Failure. A function that fails returns NULL or -1, sets errno, and leaves a message for lamina_error.
 * None aborts, and a NULL handle is a failure like any other: EINVAL, whose message is still
 * why this thread last failed to make such a handle. So a run of calls needs one check, at its end. Once the
 * server is gone, whatever needs it fails with EPIPE: call lamina_disconnect, and connect again.
 *
 * Ownership. A connection owns its layers, buffers, memories and transactions, and lamina_disconnect
 * frees those that are left. They belong to one thread at a time.
 *
 * Growth. The library allocates every struct but lamina_rect. Later releases add members at the end and
 * values to the enums, so never allocate one yourself, and ignore events that you do not know. */
#ifndef LAMINA_LAMINA_H
#define LAMINA_LAMINA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

struct lamina;
struct lamina_layer;
struct lamina_memory;
struct lamina_transaction;

struct lamina_rect {
	int32_t x, y, width, height;
};

/* Connections */

/* `socket` is a name such as "wayland-0" or a full path. NULL means $WAYLAND_DISPLAY, or else wayland-0. */
struct lamina *lamina_connect(const char *socket);
/* Tolerates NULL. Not to be called from the event handler. */
void lamina_disconnect(struct lamina *display);
/* The message of this thread's last failure, valid until its next. Never NULL. */
const char *lamina_error(void);
/* Waits until the server has read all that was sent so far. */
int lamina_sync(struct lamina *display);

/* Displays */

struct lamina_display_info {
	const char *name;
	int32_t width, height;             /* upright, in the coordinates of layers */
	int32_t pixel_width, pixel_height; /* the same, unless the display has a scale */
	int32_t dpi;
	int32_t refresh_millihertz;
};

/* Displays count from 0; past the last this fails with ENODEV. The result is valid until the next call
 * on the connection or its objects. */
const struct lamina_display_info *lamina_get_display(struct lamina *display, int index);
/* Layers that are created from now on go on the named display, or with NULL on the first. */
int lamina_select_display(struct lamina *display, const char *name);

/* Layers */

/* DRM's four-character codes: each names the bits of a little-endian pixel, from the top down. Alpha is
 * premultiplied. */
enum lamina_format {
	LAMINA_FORMAT_XRGB8888 = 0x34325258,
	LAMINA_FORMAT_ARGB8888 = 0x34325241,
	LAMINA_FORMAT_XBGR8888 = 0x34324258,
	LAMINA_FORMAT_ABGR8888 = 0x34324241,
	LAMINA_FORMAT_RGBX8888 = 0x34325852,
	LAMINA_FORMAT_RGBA8888 = 0x34324152,
	LAMINA_FORMAT_BGRX8888 = 0x34325842,
	LAMINA_FORMAT_BGRA8888 = 0x34324142,
	LAMINA_FORMAT_RGB565 = 0x36314752,
	LAMINA_FORMAT_NV12 = 0x3231564e, /* Y, then U and V interleaved, with the same stride */
	LAMINA_FORMAT_I420 = 0x32315559, /* Y, then U, then V, with half the stride */
	LAMINA_FORMAT_YUYV = 0x56595559
};

enum lamina_encoding {
	LAMINA_ENCODING_BT601, /* limited range; the default */
	LAMINA_ENCODING_BT601_FULL,
	LAMINA_ENCODING_BT709,
	LAMINA_ENCODING_BT709_FULL
};

/* A layer of pixels, at 0,0 with Z 0. It shows from its first buffer on. The name is for laminactl. */
struct lamina_layer *lamina_layer_create(
	struct lamina *display, const char *name, int32_t width, int32_t height, enum lamina_format format);
/* A layer of one colour. Until it is given a size and a colour, it only groups its children. */
struct lamina_layer *lamina_layer_create_color(struct lamina *display, const char *name);
/* Frees its buffers too, and takes its children off the screen. Tolerates NULL. */
void lamina_layer_destroy(struct lamina_layer *layer);
/* Sets the size of the buffers that are dequeued, and the frames that are posted, from now on. */
int lamina_layer_resize(struct lamina_layer *layer, int32_t width, int32_t height);
/* How YUV becomes RGB, from the next frame on. */
int lamina_layer_set_encoding(struct lamina_layer *layer, enum lamina_encoding encoding);

/* The buffer queue */

/* Yours from dequeue until queue or cancel. Write the pixels, and leave the members alone. */
struct lamina_buffer {
	void *pixels;
	int32_t width, height;
	int32_t stride; /* in bytes */
	enum lamina_format format;
	/* 1 if it holds the last frame queued, 2 if the one before, and so on; 0 if it holds none. */
	int32_t age;
	/* Holds all in which it differs from the last frame queued: redraw this, and what is new. */
	struct lamina_rect stale;
	/* For NV12 and I420. The first of each is `pixels` and `stride`. */
	void *planes[4];
	int32_t strides[4];
	uint32_t usage; /* the bits of enum lamina_usage that it has got */
};

enum lamina_usage {
	/* In memory that the display can show on a plane, with no painting. Write it in order, and do not
	 * read it: that is slow on most boards. */
	LAMINA_USAGE_SCANOUT = 1
};

/* Bits of enum lamina_usage, for the buffers that are dequeued from now on. It is a wish: where there is no
 * such memory, they are ordinary ones. */
int lamina_layer_set_usage(struct lamina_layer *layer, uint32_t usage);

/* From 1 (the default) to 60 is FIFO: every frame is shown, for at least that many refreshes. With 0 the
 * newest wins: a frame replaces any that has yet to be shown. */
int lamina_layer_set_swap_interval(struct lamina_layer *layer, int interval);
/* The most buffers that the queue allocates: from 2 to 8, and 3 by default. */
int lamina_layer_set_buffer_count(struct lamina_layer *layer, int count);

/* Waits for a buffer that the server does not use. Fails with EDEADLK if none could ever come free. */
struct lamina_buffer *lamina_layer_dequeue(struct lamina_layer *layer);
/* The same, but fails with EAGAIN rather than wait. Try again after LAMINA_EVENT_RELEASED. */
struct lamina_buffer *lamina_layer_try_dequeue(struct lamina_layer *layer);
/* Shows the buffer. `damage` holds all that differs from the last frame queued; NULL is everything.
 * Returns the frame's number, which counts from 1 in each layer. After a failure the buffer is still yours.
 */
int64_t lamina_layer_queue(
	struct lamina_layer *layer, struct lamina_buffer *buffer, const struct lamina_rect *damage);
/* Adds a rectangle to the damage of the next frame, for changes that lie far apart. */
int lamina_layer_add_damage(struct lamina_layer *layer, const struct lamina_rect *damage);
/* Returns the buffer unshown. Its age becomes 0. */
int lamina_layer_cancel(struct lamina_layer *layer, struct lamina_buffer *buffer);

/* Frames in the producer's own memory */

/* Shares the first `size` bytes of a file that can be mapped, such as a memfd. The caller keeps `fd`. */
struct lamina_memory *lamina_memory_register(struct lamina *display, int fd, size_t size);
/* One frame of a camera or decoder, whose rows are linear. The arrays have an entry for each plane: two for
 * NV12, three for I420, and else one. The caller keeps the descriptors. Post it with an offset and a stride
 * of 0, to one layer at a time; it keeps its own size and format. Fails with ENOTSUP if the server takes
 * none. */
struct lamina_memory *lamina_memory_register_dmabuf(struct lamina *display, int32_t width, int32_t height,
	enum lamina_format format, const int *fds, const size_t *offsets, const int32_t *strides);
/* Frames that were posted from it stay. Tolerates NULL. */
void lamina_memory_unregister(struct lamina_memory *memory);
/* Queues the frame at `offset`, which has the layer's size and format, without a copy. Do not write to
 * it until it is released. Fails with EBUSY if this layer still holds it. Returns the frame's number. */
int64_t lamina_layer_post(
	struct lamina_layer *layer, struct lamina_memory *memory, size_t offset, int32_t stride);
/* 1 while the server holds a frame that was posted at `offset`, or else 0. */
int lamina_memory_is_busy(struct lamina_memory *memory, size_t offset);

/* Transactions: changes that appear in one frame, or not at all. If any call on a transaction fails, so
 * does its apply, with the first message; there is no need to check each. */

enum lamina_transform {
	LAMINA_TRANSFORM_NORMAL,
	LAMINA_TRANSFORM_90, /* clockwise */
	LAMINA_TRANSFORM_180,
	LAMINA_TRANSFORM_270,
	LAMINA_TRANSFORM_FLIPPED, /* turned as above, and then flipped left to right */
	LAMINA_TRANSFORM_FLIPPED_90,
	LAMINA_TRANSFORM_FLIPPED_180,
	LAMINA_TRANSFORM_FLIPPED_270
};

struct lamina_transaction *lamina_transaction_begin(struct lamina *display);
/* Frees the transaction, whatever the result. It takes effect after the frames that its layers have
 * queued. Only one that sets a parent waits for that: the server may refuse it, with ELOOP. */
int lamina_transaction_apply(struct lamina_transaction *change);
/* Frees the transaction and changes nothing. Its buffers go back to their queues. Tolerates NULL. */
void lamina_transaction_abandon(struct lamina_transaction *change);

/* The order among siblings. A child with a negative Z lies beneath its parent. */
int lamina_transaction_set_z(struct lamina_transaction *change, struct lamina_layer *layer, int32_t z);
/* A child moves, scales, fades and hides with its parent. NULL puts it back among the apps. */
int lamina_transaction_set_parent(
	struct lamina_transaction *change, struct lamina_layer *layer, struct lamina_layer *parent);
int lamina_transaction_set_position(
	struct lamina_transaction *change, struct lamina_layer *layer, int32_t x, int32_t y);
/* Scales the layer, once cropped and turned, to this size; 0 by 0 undoes that. */
int lamina_transaction_set_size(
	struct lamina_transaction *change, struct lamina_layer *layer, int32_t width, int32_t height);
/* Shows only this part of the layer and its children; NULL shows all. */
int lamina_transaction_set_crop(
	struct lamina_transaction *change, struct lamina_layer *layer, const struct lamina_rect *crop);
int lamina_transaction_set_transform(
	struct lamina_transaction *change, struct lamina_layer *layer, enum lamina_transform transform);
/* From 0 to 1. */
int lamina_transaction_set_alpha(struct lamina_transaction *change, struct lamina_layer *layer, float alpha);
int lamina_transaction_set_visible(
	struct lamina_transaction *change, struct lamina_layer *layer, bool visible);
/* With false, touches and clicks pass through it and its children, and they get no keys. */
/* A colour layer gets no events, and lets touches pass until this is called for it with true. */
int lamina_transaction_set_takes_input(
	struct lamina_transaction *change, struct lamina_layer *layer, bool takes_input);
/* For a colour layer: 0xAARRGGBB, not premultiplied. */
int lamina_transaction_set_color(
	struct lamina_transaction *change, struct lamina_layer *layer, uint32_t argb);

/* These three tie the layer to the transaction: until that ends, no frame can reach the layer by another
 * way (EBUSY). The first two are lamina_layer_queue and lamina_layer_post. */
int64_t lamina_transaction_queue(struct lamina_transaction *change, struct lamina_layer *layer,
	struct lamina_buffer *buffer, const struct lamina_rect *damage);
int64_t lamina_transaction_post(struct lamina_transaction *change, struct lamina_layer *layer,
	struct lamina_memory *memory, size_t offset, int32_t stride);
/* Asks for LAMINA_EVENT_FRAME without a new buffer, to animate a layer of pixels. */
int lamina_transaction_request_frame(struct lamina_transaction *change, struct lamina_layer *layer);

/* Events. The comments name the members that each one sets; the others are 0. A layer that is destroyed gets
 * no more, but frames that were posted to it are still released, with `layer` NULL. */

enum lamina_event_type {
	LAMINA_EVENT_DISPLAY = 1,     /* a display came, went or changed: see lamina_get_display */
	LAMINA_EVENT_FRAME,           /* layer: time to draw again; one follows any run of frames queued */
	LAMINA_EVENT_PRESENTED,       /* layer, frame: it reached the screen at `time` */
	LAMINA_EVENT_DISCARDED,       /* layer, frame: it was never shown */
	LAMINA_EVENT_RELEASED,        /* layer, frame; memory and offset if posted: its pixels are free */
	LAMINA_EVENT_TOUCH_DOWN,      /* layer, code (the finger), x, y */
	LAMINA_EVENT_TOUCH_MOVE,      /* the same */
	LAMINA_EVENT_TOUCH_UP,        /* the same */
	LAMINA_EVENT_TOUCH_CANCEL,    /* the same: undo what the finger began */
	LAMINA_EVENT_POINTER_ENTER,   /* layer, x, y */
	LAMINA_EVENT_POINTER_MOVE,    /* the same */
	LAMINA_EVENT_POINTER_LEAVE,   /* the same */
	LAMINA_EVENT_BUTTON_DOWN,     /* layer, code (such as BTN_LEFT), x, y */
	LAMINA_EVENT_BUTTON_UP,       /* the same */
	LAMINA_EVENT_SCROLL,          /* layer, x, y, scroll_x, scroll_y */
	LAMINA_EVENT_FOCUS_IN,        /* layer: it gets the keys */
	LAMINA_EVENT_FOCUS_OUT,       /* layer: count its keys as up */
	LAMINA_EVENT_KEY_DOWN,        /* layer, code (such as KEY_A), keysym, modifiers, text */
	LAMINA_EVENT_KEY_REPEAT,      /* the same */
	LAMINA_EVENT_KEY_UP,          /* layer, code, keysym, modifiers */
	LAMINA_EVENT_OTHER_APP_DRAWN, /* see lamina_watch_for_other_app */
	LAMINA_EVENT_TEXT,   /* layer, code, text: erase `code` bytes before the caret, and insert this */
	LAMINA_EVENT_PREEDIT /* layer, text: show it at the caret in place of the last; it is not yet typed */
};

enum lamina_modifier {
	LAMINA_MODIFIER_SHIFT = 1,
	LAMINA_MODIFIER_CONTROL = 2,
	LAMINA_MODIFIER_ALT = 4,
	LAMINA_MODIFIER_LOGO = 8
};

/* Valid until the handler returns. */
struct lamina_event {
	enum lamina_event_type type;
	uint32_t code;
	int64_t time; /* always set: nanoseconds of CLOCK_MONOTONIC */
	int64_t frame;
	double x, y; /* in the layer's buffer, however it is placed */
	double scroll_x, scroll_y;
	struct lamina_layer *layer;
	struct lamina_memory *memory;
	size_t offset;
	uint32_t keysym; /* as in <xkbcommon/xkbcommon-keysyms.h> */
	uint32_t modifiers;
	const char *text; /* UTF-8 without control characters; never NULL, often empty */
};

typedef void lamina_handler(const struct lamina_event *event, void *data);

/* The handler runs only within lamina_dispatch, and may call anything but that and lamina_disconnect.
 * Without one, events are dropped, so set it before the first frame. */
int lamina_set_handler(struct lamina *display, lamina_handler *handler, void *data);
/* Waits up to `timeout` milliseconds (-1: for ever) for word from the server, and handles the events that
 * have come. Returns their number, which may be 0 before the timeout, as after a signal. */
int lamina_dispatch(struct lamina *display, int timeout);
/* For your own poll loop: when it is readable, call lamina_dispatch(display, 0). Do not close it. */
int lamina_get_fd(struct lamina *display);
/* For a splash screen: asks for one LAMINA_EVENT_OTHER_APP_DRAWN, once another client has a picture up on the
 * first display. */
int lamina_watch_for_other_app(struct lamina *display);

/* The on-screen keyboard and the cursor */

enum lamina_keyboard {
	LAMINA_KEYBOARD_NONE,
	LAMINA_KEYBOARD_TEXT,
	LAMINA_KEYBOARD_NUMBER,
	LAMINA_KEYBOARD_PHONE,
	LAMINA_KEYBOARD_EMAIL,
	LAMINA_KEYBOARD_URL,
	LAMINA_KEYBOARD_PASSWORD,
	LAMINA_KEYBOARD_PIN
};

/* The keyboard shows whenever this layer has the keys, until it is asked for NONE. What is typed comes as
 * LAMINA_EVENT_TEXT or as keys, as that keyboard prefers, and never as both. */
int lamina_layer_request_keyboard(struct lamina_layer *layer, enum lamina_keyboard kind);

/* For all layers of the connection. `pixels` is copied: rows of premultiplied ARGB8888 without padding, up to
 * 512 a side, whose point x, y is the one that points. NULL brings the server's arrow back. */
int lamina_set_cursor(
	struct lamina *display, const uint32_t *pixels, int32_t width, int32_t height, int32_t x, int32_t y);
int lamina_hide_cursor(struct lamina *display);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
