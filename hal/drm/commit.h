/* Putting a framebuffer on an output, by atomic or legacy calls. Both return 0 or a negative errno. */
#pragma once

#include "hal/drm/output.h"

/* Blocks until it shows. The kernel leaves the monitor lit if the mode is the one that it has. An output
 * whose atomic commit is refused where the legacy call works stays with legacy calls. */
int commit_mode(struct output *output, uint32_t framebuffer);
/* Returns at once; an event on the card follows. */
int commit_flip(struct output *output, uint32_t framebuffer, const struct lamina_hal_rect *damage, int count);
