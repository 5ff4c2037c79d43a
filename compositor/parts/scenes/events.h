/* What has happened. An event is told to the watchers at once, and waits for its sections to be run. */
#pragma once

#include "compositor/parts/scenes/book.h"

#include <wayland-server-core.h>

struct event {
	enum event_kind kind;
	char name[NAME_SIZE], state[16], text[384]; /* printable, and each may be empty */
	const struct reaction *reaction;            /* the one section that it is for, or NULL */
	int depth;                                  /* how many sections have led to it, one after another */
};

typedef void event_visitor(const struct event *event, void *data);

struct event event_of(enum event_kind kind, const char *name, const char *state, const char *text);
struct event event_for(const struct reaction *reaction);
bool event_sets_off(const struct event *event, const struct reaction *reaction);

/* Offers lamina_watcher_v1. `list_state` gives a new watcher the present state. Returns false when out of
 * memory. */
bool events_start(struct wl_display *display, void (*list_state)(event_visitor *visit, void *data));
void events_finish(void);
bool events_are_watched(void);
/* Only to the watchers. */
void events_tell(const struct event *event);
/* To the watchers, and into the queue. The loop then takes another turn. */
void events_post(struct event event);
/* Returns false if none waits. */
bool events_take(struct event *event);
/* Drops those that point into the book. */
void events_forget_reactions(void);
