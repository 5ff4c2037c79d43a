/* The answer to a request for a picture. */
#pragma once

#include "compositor/control/witness.h"
#include "protocol/lamina/control.h"

/* Call once the sight's screen is up to date. A crash in sight fails CONTROL_CAPTURE_ALIVE, and is otherwise
 * remarked on. */
void capture_answer(const struct control_request *request, struct sight sight);
