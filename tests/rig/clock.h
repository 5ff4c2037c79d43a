/* Preloaded into the server: a clock that moves only when the test says so. */
#pragma once

#include "hal/base/base.h"

void clock_skip(int64_t time);
/* As when the machine has slept, or learns the time. The wall clock starts at $RIG_DATE, in seconds since
 * 1970. */
void clock_set_date(int64_t date);
