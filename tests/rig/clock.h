/* Preloaded into the server: a clock that moves only when the test says so. */
#pragma once

#include "hal/base/base.h"

void clock_skip(int64_t time);
