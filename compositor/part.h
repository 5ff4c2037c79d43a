/* A part is a feature that a build can leave out. The core knows it only through the table in
 * parts/build.mk, and no part knows another. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

/* Any of these may be NULL. */
struct part {
	/* Before the core makes its globals. */
	void (*prepare)(void);
	/* After that. Returns false when out of memory. */
	bool (*start)(struct wl_display *display);
	/* The views have their places and the focus, of which their clients are about to be told. */
	void (*placed)(void);
	/* They have been told. */
	void (*settled)(void);
	/* In each turn of the loop, once the screens have run. */
	void (*update)(void);
	/* Once all clients are gone, whether or not it has started. */
	void (*finish)(void);
};

void parts_prepare(void);
bool parts_start(struct wl_display *display);
void parts_update(void);
void parts_finish(void);
