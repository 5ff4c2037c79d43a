/* libinput's events, in the HAL's terms. */
#pragma once

#include "hal/hal.h"

#include <libinput.h>

/* Passes on to the host what the event means, if anything. */
void event_report(struct libinput_event *event, const struct lamina_hal_host *host);
