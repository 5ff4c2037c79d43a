/* A part is a feature that a build can leave out. The core knows it only through the table in
 * parts/build.mk, and no part knows another. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

struct section;

/* Any of these may be NULL. */
struct part {
	/* Looks at each configuration that is read, before it counts. Returns false with the cause logged. */
	bool (*check)(const char *path, const struct section *file);
	/* Before the core makes its globals. */
	void (*prepare)(void);
	/* After that. Returns false when out of memory. */
	bool (*start)(struct wl_display *display);
	/* Another configuration is in force, and the apps follow it. */
	void (*configure)(void);
	/* The views have their places and the focus, of which their clients are about to be told. */
	void (*placed)(void);
	/* They have been told. */
	void (*settled)(void);
	/* In each turn of the loop, before the screens run. What it changes is in their next frame. */
	void (*advance)(void);
	/* In each turn of the loop, once the screens have run. */
	void (*update)(void);
	/* Once all clients are gone, whether or not it has started. */
	void (*finish)(void);
};

bool parts_check(const char *path, const struct section *file);
void parts_prepare(void);
bool parts_start(struct wl_display *display);
void parts_configure(void);
void parts_advance(void);
void parts_update(void);
void parts_finish(void);
