/* idle-inhibit: a surface keeps the screen on for as long as it is seen. */
#pragma once

#include "protocol/surface/surface.h"

/* A zeroed one inhibits nothing. */
struct inhibitor {
	struct surface_watch watch;
	struct wl_list link;
};

typedef bool inhibitor_test(const struct surface *surface, const void *data);

bool idle_inhibit_create(struct wl_display *display);
/* For a surface whose client cannot ask by itself. NULL ends that, and must come before the inhibitor goes.
 */
void inhibitor_set(struct inhibitor *inhibitor, struct surface *surface);
bool idle_is_inhibited(const struct scene *scene, inhibitor_test *counts, const void *data);
