/* --screenshot: waits for a picture that has been drawn and is still, takes it, and ends the run. */
#pragma once

#include "compositor/options.h"

/* `options` must last. */
void screenshot_start(const struct options *options);
/* Writes the picture if one was taken; call once all else has stopped, for it may block. Returns false,
 * with the cause logged, if it cannot. */
bool screenshot_write(void);
