/* Putting a page on an output, by atomic or legacy calls. Each returns 0 or a negative errno, and uses no
 * host. All but the flip may block. */
#pragma once

#include "hal/drm/output.h"

/* Whether the driver would take the output's mode. With legacy calls it cannot be asked, and this is 0. */
int commit_test(const struct output *output);
/* Switches it on, with all that another master may have left put right. The kernel leaves the monitor lit if
 * the mode is the one that it has. */
int commit_mode(const struct output *output, int page);
int commit_off(const struct output *output);
/* An event on the card follows, with `data`. */
int commit_flip(
	const struct output *output, int page, const struct lamina_hal_rect *damage, int count, void *data);
