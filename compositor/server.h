/* Puts the parts together: everything of the compositor but its process, sockets and children. */
#pragma once

#include <stdbool.h>
#include <wayland-server-core.h>

/* Needs a loaded configuration. Returns false with the cause logged; stop it even so. */
bool server_start(struct wl_display *display);
void server_stop(void);
/* Applies the settings in force. */
void server_configure(void);
/* Paints what is due, sends what is queued, and then handles events, waiting at most so long (-1: no limit).
 */
void server_dispatch(int timeout_milliseconds);
