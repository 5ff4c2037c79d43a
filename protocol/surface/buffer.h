/* wl_buffer. It outlives its resource for as long as a surface refers to it. */
#pragma once

#include "hal/gralloc.h"
#include "protocol/client.h"

struct client_buffer {
	struct wl_resource *resource;  /* NULL once the client has destroyed it */
	struct gralloc_buffer *pixels; /* NULL for a single pixel */
	uint32_t color;                /* of that pixel, premultiplied */
	int references, holders;
	bool owes_release;              /* once no display shows it */
	struct lamina_hal_watch *fence; /* while it is awaited */
};

/* Emitted with the buffer, once a fence that was found pending has signalled. */
extern struct wl_signal buffer_signalled;

/* Takes its own reference to `pixels`. With an `id` of 0 the server chooses one. NULL when out of memory. */
struct client_buffer *client_buffer_create(
	struct wl_resource *parent, uint32_t id, struct gralloc_buffer *pixels, uint32_t color);

/* All four tolerate NULL. A hold is a reference that also keeps the client from drawing: the last drop
 * sends the release, or leaves that to the last display that has it on a plane. */
struct client_buffer *client_buffer_ref(struct client_buffer *buffer);
void client_buffer_unref(struct client_buffer *buffer);
struct client_buffer *client_buffer_hold(struct client_buffer *buffer);
void client_buffer_drop(struct client_buffer *buffer);
/* Whether a device is still writing it. If so, buffer_signalled follows. False for NULL. */
bool client_buffer_is_pending(struct client_buffer *buffer);

/* Charges a pool or a dmabuf of `size` bytes to the client until it is freed. Fails as client_charge does. */
bool memory_charge(struct gralloc_memory *memory, struct client *client, int64_t size);

bool shm_create(struct wl_display *display);
/* Every format is accepted from every client, but most YUV and 24 bits are offered only to one that this has
 * been called for, with any of its resources. */
void shm_offer_all_formats(struct wl_resource *any);
/* Ends the clients whose pools have proved shorter than they said. Call outside any request. */
void shm_drop_faulted_clients(void);

bool single_pixel_create(struct wl_display *display);
