#include "clients/liblamina/error.h"

#include <lamina/lamina.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[ERROR_SIZE], causes[HANDLE_KINDS][ERROR_SIZE];

void error_set(int code, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	errno = code;
}

void *error_note_result(enum handle kind, void *made)
{
	if (!made)
		memcpy(causes[kind], message, sizeof message);
	return made;
}

void error_for_null(enum handle kind)
{
	static const char *const names[] = { "connection", "layer", "buffer", "memory", "transaction" };
	if (causes[kind][0])
		error_set(EINVAL, "%s", causes[kind]);
	else
		error_set(EINVAL, "the %s is NULL", names[kind]);
}

const char *lamina_error(void)
{
	return message;
}
