/* Layers, and the two ways in which frames reach them. Functions that fail have set the error. */
#pragma once

#include "clients/liblamina/connection.h"
#include "hal/gralloc.h"

enum { MAX_BUFFERS = 8, MAX_DAMAGE = 16 };

/* A place in the buffer queue. */
struct slot {
	struct lamina_buffer buffer;
	struct lamina_layer *layer;
	struct gralloc_buffer *pixels; /* NULL while the place is empty */
	struct wl_buffer *proxy;
	enum { SLOT_FREE, SLOT_DEQUEUED, SLOT_QUEUED } state;
	int64_t frame; /* the one that it holds, or 0 */
	struct box stale;
};

struct lamina_layer {
	struct lamina *display;
	struct wl_list link;
	struct lamina_layer_v1 *proxy;
	struct wl_surface *surface; /* NULL for a colour layer */
	const struct format *format;
	int32_t width, height;
	int swap_interval, buffer_count;
	enum lamina_keyboard keyboard;
	struct slot slots[MAX_BUFFERS];
	bool wants_scanout;
	bool lacks_scanout;               /* the server has had none of this size */
	struct gralloc_buffer *allocated; /* on its way from the server to a slot */

	int64_t frame;         /* the last one queued */
	int64_t applied_frame; /* the last one applied, which stays with the server until the next */
	struct box last_bounds, damage[MAX_DAMAGE];
	int damage_count;
	bool all_damaged; /* the server's picture is not that of the last frame queued */
	struct wl_callback *callback;
	struct wl_list feedbacks;

	/* The open transaction that holds state of its surface, and what it took. */
	struct tie {
		struct lamina_transaction *transaction;
		int64_t first_frame;
		bool has_callback;
	} tie;
};

/* layer.c */
/* Whether `layer` is not NULL, has pixels and still has its server. */
bool layer_check(const struct lamina_layer *layer);
/* The format of that code if the server has it, and a buffer may have that size; or NULL. */
const struct format *layer_check_shape(
	const struct lamina *display, int32_t width, int32_t height, enum lamina_format code);
void layers_finish(struct lamina *display);

/* frame.c */
/* Puts a frame of the size `bounds` into the transaction, and returns its number. */
int64_t frame_submit(struct lamina_transaction *change, struct lamina_layer *layer, struct wl_buffer *buffer,
	struct box bounds, const struct lamina_rect *damage);
/* Unties the layer from its transaction, which has ended. */
void frame_settle(struct lamina_layer *layer, bool applied);
void frames_finish(struct lamina_layer *layer);

/* queue.c */
void queue_finish(struct lamina_layer *layer);

/* dmabuf.c; the first two wait for the server. */
/* The buffer need not outlive the result. */
struct wl_buffer *dmabuf_share(struct lamina *display, const struct gralloc_buffer *pixels);
/* Of the layer's size and format; or NULL, which is no error. */
struct gralloc_buffer *dmabuf_allocate(struct lamina_layer *layer);
/* It finds every fault for which the server would end the connection. */
struct gralloc_buffer *dmabuf_import(
	const struct gralloc_layout *layout, const int *fds, const size_t *offsets, const int32_t *strides);

/* memory.c */
/* For a buffer of GRALLOC_SHARE, which need not outlive it. NULL, with no error set, when out of memory. */
struct wl_buffer *memory_share(struct lamina *display, const struct gralloc_buffer *pixels);
/* The layer is about to be freed. */
void memories_forget(const struct lamina_layer *layer);
void memories_finish(struct lamina *display);

/* transaction.c */
/* Whether the transaction is sound, and may carry state of the layer's surface. If not, it is spoilt. */
bool transaction_check_surface(struct lamina_transaction *change, struct lamina_layer *layer);
/* Moves the pending state of the surface into the transaction. */
void transaction_commit(struct lamina_transaction *change, struct lamina_layer *layer, int swap_interval);
/* Makes the present error that of the transaction. Returns -1. */
int transaction_spoil(struct lamina_transaction *change);
/* Applies a transaction that was begun for one frame, and passes on its number, or -1. */
int64_t transaction_apply_frame(struct lamina_transaction *change, int64_t frame);
void transactions_finish(struct lamina *display);
