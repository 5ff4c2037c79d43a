/* What to tell the user when a device does not open. */
#pragma once

#include <stddef.h>

/* Writes the device, the cause (an errno) and the cure into `text`. */
void open_error_describe(char *text, size_t size, const char *path, int cause);
