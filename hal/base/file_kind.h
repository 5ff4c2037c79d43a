/* Tells by their first bytes the formats that people bring in place of the one that is wanted. */
#pragma once

#include <stddef.h>

/* A name such as "PNG", "JPEG" or "BMP", or NULL if it is none of those known. */
const char *file_kind(const void *bytes, size_t size);
