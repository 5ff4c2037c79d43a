/* The listening sockets: one for apps, one for admin, and one for each app that runs as another user. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>
#include <wayland-server-core.h>

/* `name` may be NULL for the first free wayland-N. Sets XDG_RUNTIME_DIR, where that had to be made, and
 * WAYLAND_DISPLAY. Returns false with the cause logged. */
bool sockets_open(struct wl_display *display, const char *name);
/* Removes the sockets, and the folders that were made for them. */
void sockets_close(void);

/* Returns the path of a socket for that user, alone in a folder that can be their XDG_RUNTIME_DIR; or
 * NULL with the cause logged. */
const char *sockets_open_for(uid_t user, gid_t group, bool admin);
