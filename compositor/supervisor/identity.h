/* Finds the app of each client as it connects, and keeps apps that are not trusted off the admin socket. */
#pragma once

#include <wayland-server-core.h>

/* Emitted with the client that is an app's X server, before its first request. */
extern struct wl_signal x11_connected;

/* Call before any app is started. */
void identity_init(void);
