/* Keeps the last picture of an app on screen while it is started again. */
#pragma once

#include "layers/layer.h"
#include "protocol/client.h"

void ghosts_init(void);
void ghosts_finish(void);

/* `layer` is about to go. If its client's app restarts, a still copy takes its place. */
void ghosts_keep(struct client *client, struct layer *layer);
void ghosts_app_has_drawn(const struct client *client);
/* `app` is as apps_restarting gives it. Unless they are held once it has ended, its copies soon go. */
void ghosts_hold(const void *app);
void ghosts_drop(const void *app);
