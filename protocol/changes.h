/* What is out of date. The server catches up once for each batch of events, however many requests it had. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

struct changes {
	bool picture; /* the screens must look at their layers */
	bool layout;  /* placement, focus and outputs must be worked out */
};

extern struct changes changes;

static inline void picture_changed(void)
{
	changes.picture = true;
}

static inline void layout_changed(void)
{
	changes.picture = changes.layout = true;
}

/* The same, for a timer. */
void layout_expired(void *data);

/* A client that makes a round trip expects to have heard all that its requests brought about, so `settle`
 * is called before one is answered. Returns false when out of memory. */
bool changes_init(struct wl_display *display, void (*settle)(void));
void changes_finish(void);
