#include "clients/liblamina/error.h"

#include <lamina/lamina.h>
#include <stdarg.h>
#include <stdio.h>

static _Thread_local char message[ERROR_SIZE];

void error_set(int code, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	errno = code;
}

const char *lamina_error(void)
{
	return message;
}
