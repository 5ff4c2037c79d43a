/* wl_buffer. It outlives its resource for as long as a surface refers to it. */
#pragma once

#include "hal/gralloc.h"
#include "protocol/resource.h"

struct client_buffer {
	struct wl_resource *resource;  /* NULL once the client has destroyed it */
	struct gralloc_buffer *pixels; /* NULL for a single pixel */
	uint32_t color;                /* of that pixel, premultiplied */
	int references, holders;
};

/* Takes its own reference to `pixels`. */
void client_buffer_create(
	struct wl_resource *parent, uint32_t id, struct gralloc_buffer *pixels, uint32_t color);

/* All four tolerate NULL. A hold is a reference that also keeps the client from drawing: the last drop
 * sends the release. */
struct client_buffer *client_buffer_ref(struct client_buffer *buffer);
void client_buffer_unref(struct client_buffer *buffer);
struct client_buffer *client_buffer_hold(struct client_buffer *buffer);
void client_buffer_drop(struct client_buffer *buffer);

bool shm_create(struct wl_display *display);
/* Every format is accepted from every client, but YUV and 24 bits are offered only to one that this has been
 * called for, with any of its resources. */
void shm_offer_all_formats(struct wl_resource *any);
/* Ends the clients whose pools have proved shorter than they said. Call outside any request. */
void shm_drop_faulted_clients(void);

bool single_pixel_create(struct wl_display *display);
