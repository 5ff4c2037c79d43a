/* The answers to `dump` and `latency`, in the format of lamina_reply_v1.records. */
#pragma once

#include "layers/layer.h"

#include <wayland-server-core.h>

void dump_state(struct wl_resource *reply);
/* Of the first surface at or below `layer`. */
void dump_latency(struct wl_resource *reply, struct layer *layer);
