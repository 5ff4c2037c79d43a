/* Touch calibration: shows targets, and fits a matrix to where they were touched. */
#pragma once

#include "compositor/display/screen.h"

/* Answers `reply` when done, and stops if that is destroyed first. */
void calibration_start(struct screen *screen, struct wl_resource *reply);
/* Offers it an event before any calibration is applied. Returns true if no one else may have it. */
bool calibration_take(const struct lamina_hal_input_event *event);
