/* The requests that are answered later: after a frame, a time, or a change of an app. */
#pragma once

#include "compositor/display/screen.h"
#include "protocol/lamina/control.h"

void waits_init(void);
void waits_finish(void);
/* Answers the request when it can. `screen` may be NULL, for all or for none. For an app's start, `value` is
 * the number of the run that is awaited. */
void wait_begin(const struct control_request *request, struct screen *screen);
/* Fails it now with what it still waits for, unless it has been answered. */
void wait_give_up(struct wl_resource *reply);
