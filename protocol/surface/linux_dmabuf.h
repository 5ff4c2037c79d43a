/* linux-dmabuf: the making of buffers. What it offers is in dmabuf_feedback.h. */
#pragma once

#include "protocol/resource.h"

/* At version 4 for a client that may use the GPU, and at 3 for any other. */
bool linux_dmabuf_create(struct wl_display *display);
