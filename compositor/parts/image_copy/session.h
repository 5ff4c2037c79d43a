/* ext-image-copy-capture, on the admin socket: sessions that copy an output's picture, or its cursor. */
#pragma once

#include "protocol/capture.h"

/* In session.c. */
void session_create_for_cursor(struct wl_resource *parent, uint32_t id, struct output *output);

/* In cursor.c: the request for a cursor session, and what brings those up to date. */
void cursor_session_create(struct wl_client *client, struct wl_resource *manager, uint32_t id,
	struct wl_resource *source, struct wl_resource *pointer);
void cursor_sessions_update(void);

/* The cursor on an output. With none there, it is one clear pixel. */
struct cursor_picture {
	struct box size;
	uint64_t looks; /* differs for another picture or hot spot, and is never 0 */
};

struct cursor_picture cursor_picture_on(struct output *output);
/* `buffer` is ARGB8888, and has that size. */
void cursor_picture_draw(struct output *output, struct gralloc_buffer *buffer);
