/* Works out the settings that hold, from all their sources. */
#pragma once

#include "compositor/config/schema.h"

enum { PLAIN_NAME_SIZE = 256 };

/* Each wins over those before it. */
struct sources {
	const struct section *first_file; /* as at the start; only for what needs a restart */
	const struct section *file, *stored, *flags;
};

/* Returns a section of each kind for what holds for all, and then one for each name, in the file's order.
 * Each has every value, and a display's `enabled` is YES or NO. The strings are those of the sources.
 * Returns NULL when out of memory. */
struct section *sections_resolve(struct sources sources);
/* The one for that name, or else, and for NULL, the one for all. */
const struct section *resolved_find(const struct section *resolved, enum section_kind kind, const char *name);

/* The first of any list that is for that name, or NULL. */
const struct section *sections_find(const struct section *section, enum section_kind kind, const char *name);
bool section_is_for(const struct section *section, const char *name);
/* Devices have names with spaces at the end, and others that a line of the file cannot hold as they are. */
const char *plain_name(char buffer[PLAIN_NAME_SIZE], const char *name);
