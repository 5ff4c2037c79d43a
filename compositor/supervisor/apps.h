/* Supervision of the command and of the configured apps: restarts, pings and stopping. */
#pragma once

#include "compositor/options.h"
#include "protocol/client.h"

/* Starts the command, if any, and the configured apps. `options` must last. */
void apps_start(struct wl_display *display, const struct options *options);
/* Starts, stops and restarts apps to match the settings in force. */
void apps_configure(void);
/* Call on SIGCHLD. */
void apps_reap(void);
/* Ends every descendant within two seconds, and serves clients meanwhile so that they can leave in order. */
void apps_stop(void (*dispatch)(int timeout_milliseconds));

/* The section of the app that the client's process came from, or NULL. */
const char *apps_name_of(const struct client *client);
/* The app that the client came from if it will be started again, or NULL. */
const void *apps_restarting(const struct client *client);
/* Whether the process of such an app runs. */
bool apps_runs(const void *app);

/* Emitted with an app that has ended: the first if it will be started again, and else the second. */
extern struct wl_signal app_restarts, app_ended;
