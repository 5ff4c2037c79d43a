/* Draws straight onto the displays, with no server. */
#pragma once

#include "clients/splash/show.h"

/* Puts the first frame on each display of the open host, turned clockwise by `degrees`, or with -1 as the
 * panel asks. */
bool direct_draw(struct show *show, int32_t degrees, struct fault *fault);
