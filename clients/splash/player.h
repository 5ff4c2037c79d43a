/* Plays a show on the server, above every app. */
#pragma once

#include "clients/splash/show.h"

#include <lamina/lamina.h>

/* Returns once another app has drawn and the parts that must complete have done so. The layers stay until
 * the caller disconnects. */
bool player_run(struct lamina *display, struct show *show, struct fault *fault);
