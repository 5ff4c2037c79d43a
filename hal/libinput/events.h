/* libinput's events, in the HAL's terms. */
#pragma once

#include "hal/hal.h"

#include <libinput.h>

/* Fills `out`, whose strings last as long as `event`. Returns false if there is nothing to report. */
bool event_translate(struct libinput_event *event, struct lamina_hal_input_event *out);
