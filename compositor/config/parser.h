/* Reads an INI file, as people save it, into sections. */
#pragma once

#include "compositor/config/schema.h"

enum { CONFIG_ERROR_SIZE = 512, MAX_SECTIONS = 256 };

/* These log a warning for what is only suspect. On failure they return false, leave `sections` NULL, and
 * write "NAME:LINE: the fault" into `error`. */
bool parser_read(const char *path, struct section **sections, char error[CONFIG_ERROR_SIZE]);
bool parser_parse(const char *name, const void *bytes, size_t size, struct section **sections,
	char error[CONFIG_ERROR_SIZE]);

/* Finds the section, or adds it at the end. Returns NULL when out of memory, or if there are too many. */
struct section *section_open(struct section **sections, enum section_kind kind, const char *name);
