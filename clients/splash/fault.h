/* Why a file or a device cannot be used. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

struct fault {
	char text[512];
};

/* Writes the message as printf would, and is false. */
#define faulted(fault, ...) (snprintf((fault)->text, sizeof(fault)->text, __VA_ARGS__), false)
