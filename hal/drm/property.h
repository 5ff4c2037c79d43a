/* The properties of KMS objects, by name. */
#pragma once

#include <stdint.h>

struct property {
	uint32_t id; /* 0 if the object has no such property, and then `value` is 0 too */
	uint64_t value;
};

/* Asks the kernel each time, so ids that every frame needs should be kept. */
struct property property_find(int fd, uint32_t object, const char *name);
