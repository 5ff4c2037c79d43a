/* What a monitor's output shows: flips, planes, mode sets and power. */
#pragma once

#include "hal/drm/monitor.h"

const struct lamina_hal_display_ops *frames_ops(const struct output *output);

/* Gives the card's worker the job that `needs_commit` asks for. */
void frames_start_commit(struct monitor *monitor);
/* Likewise for `gamma.is_due`, once the mode is set. */
void frames_start_gamma(struct monitor *monitor);
/* Does what has waited for the worker, such as a flip. */
void frames_take_turn(struct monitor *monitor);
/* A page-flip event. */
void frames_flipped(struct monitor *monitor, uint64_t vblank_count, int64_t time);
/* After a survey: asks for a commit if the hardware shows something else. */
void frames_review(struct monitor *monitor);
/* Another terminal has the card: no frame is owed any longer, or shown again. */
void frames_pause(struct monitor *monitor);
