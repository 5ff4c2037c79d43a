/* How the library fails. */
#pragma once

#include "hal/base/base.h"

#include <errno.h>

enum { ERROR_SIZE = 256 };

/* Sets errno to `code`, and the message of lamina_error. */
void error_set(int code, const char *format, ...) PRINTF(2);

enum handle {
	HANDLE_CONNECTION,
	HANDLE_LAYER,
	HANDLE_BUFFER,
	HANDLE_MEMORY,
	HANDLE_TRANSACTION,
	HANDLE_KINDS
};

/* Returns `made`. If that is NULL, the present message is kept as the cause for error_for_null. */
void *error_note_result(enum handle kind, void *made);
/* For a handle that is NULL: EINVAL, with why this thread last failed to make one of that kind. */
void error_for_null(enum handle kind);

/* Macros, so that the analyser sees the results. */
#define fail(...) (error_set(__VA_ARGS__), -1)
#define fail_null(...) (error_set(__VA_ARGS__), NULL)
#define fail_false(...) (error_set(__VA_ARGS__), false)
#define fail_for_null(kind, result) (error_for_null(kind), result)
