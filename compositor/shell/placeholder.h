/* Keeps the last picture of an app on screen while it is started again. */
#pragma once

#include "layers/layer.h"
#include "protocol/client.h"

void placeholders_init(void);
void placeholders_finish(void);

/* `layer` is about to go. If its client's app restarts, a still copy takes its place. */
void placeholders_keep(struct client *client, struct layer *layer);
void placeholders_app_has_drawn(const struct client *client);
