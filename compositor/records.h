/* The answers to `dump` and `latency`, in the format of lamina_reply_v1.records. */
#pragma once

#include "layers/layer.h"

#include <wayland-server-core.h>

void records_dump(struct wl_resource *reply);
/* Of the first surface at or below `layer`. */
void records_latency(struct wl_resource *reply, struct layer *layer);
