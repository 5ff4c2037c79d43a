/* Takes from libwayland the events that it holds for a client. It has no hook for writing, so the
 * connection's descriptor is pointed at a socket of our own for a moment. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

/* The most that libwayland holds before it writes by itself. */
enum { HELD_BYTES = 4096, HELD_DESCRIPTORS = 28 };

struct descriptor {
	uint64_t place; /* of the first byte that it must go with */
	int fd;
};

/* Returns false, with errno set, when out of descriptors. Finish even so. */
bool drain_init(void);
void drain_finish(void);
/* Appends to both arrays; the caller closes the descriptors. `first` is the place of the first byte in
 * `bytes`. Returns false if some were lost for lack of memory or descriptors. */
bool drain_take(
	struct wl_client *connection, struct wl_array *bytes, struct wl_array *descriptors, uint64_t first);
/* For a protocol logger to call with each event. Returns true for one of the drain's own, which no client
 * gets. */
bool drain_owns_event(void);
