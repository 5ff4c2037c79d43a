/* How the library fails. */
#pragma once

#include "hal/base/base.h"

#include <errno.h>

enum { ERROR_SIZE = 256 };

/* Sets errno to `code`, and the message of lamina_error. */
void error_set(int code, const char *format, ...) PRINTF(2);

/* Macros, so that the analyser sees the results. */
#define fail(...) (error_set(__VA_ARGS__), -1)
#define fail_null(...) (error_set(__VA_ARGS__), NULL)
#define fail_false(...) (error_set(__VA_ARGS__), false)
