#pragma once

#include <stdint.h>

/* No descriptor has this number, so closing it does nothing else. */
enum { COUNTER_MARK = 0x4c414d49 };
