/* The files of an animation's zip, by the names that its author meant: whatever folder encloses them, with /
 * or \, and in any letter case. */
#pragma once

#include "clients/splash/fault.h"

#include <zip.h>

struct entry {
	char *path; /* from the folder of desc.txt, parted by / */
	zip_uint64_t index;
};

/* In the order of their paths, where digits count as numbers. */
struct entries {
	struct entry *all;
	size_t count;
	struct entry desc; /* a copy of one of them */
};

/* Finish them even after a failure. */
bool entries_init(struct entries *entries, zip_t *zip, struct fault *fault);
void entries_finish(struct entries *entries);

/* Takes out ./ and empty parts, and makes \ into /. */
void path_tidy(char *path);
/* Whether the entry lies directly in the folder, which is tidy; "" is that of desc.txt. */
bool entry_is_in(const struct entry *entry, const char *folder, bool in_any_case);
const char *entry_leaf(const struct entry *entry);
