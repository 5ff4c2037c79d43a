/* linux-dmabuf, for buffers whose rows are linear. */
#pragma once

#include "protocol/resource.h"

/* At version 3; or, `with_gpu`, at version 4, which names a render node. If there is none, that is logged. */
bool linux_dmabuf_create(struct wl_display *display, bool with_gpu);
