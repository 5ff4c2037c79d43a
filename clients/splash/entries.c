#include "clients/splash/entries.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

void path_tidy(char *path)
{
	char *to = path;
	for (const char *from = path; *from; from += strspn(from, "/\\")) {
		size_t length = strcspn(from, "/\\");
		if (length > 1 || (length == 1 && *from != '.')) {
			if (to > path)
				*to++ = '/';
			to = (char *)memmove(to, from, length) + length;
		}
		from += length;
	}
	*to = '\0';
}

const char *entry_leaf(const struct entry *entry)
{
	const char *slash = strrchr(entry->path, '/');
	return slash ? slash + 1 : entry->path;
}

bool entry_is_in(const struct entry *entry, const char *folder, bool in_any_case)
{
	size_t length = strlen(folder);
	return entry_leaf(entry) == entry->path + length + (length > 0) &&
		(in_any_case ? strncasecmp : strncmp)(entry->path, folder, length) == 0;
}

static int compare_paths(const char *a, const char *b)
{
	while (*a && *b) {
		size_t first = strspn(a, DIGITS), second = strspn(b, DIGITS);
		bool are_numbers = first && second;
		for (; are_numbers && first > 1 && *a == '0'; first--)
			a++;
		for (; are_numbers && second > 1 && *b == '0'; second--)
			b++;
		size_t length = are_numbers ? first : 1;
		int order = are_numbers && first != second ? (first < second ? -1 : 1)
							   : strncasecmp(a, b, length);
		if (order)
			return order;
		a += length;
		b += length;
	}
	return (*a != '\0') - (*b != '\0');
}

static int compare_entries(const void *first, const void *second)
{
	const struct entry *a = first, *b = second;
	int order = compare_paths(a->path, b->path);
	return order ? order : strcmp(a->path, b->path);
}

/* Keeps those within the folder of the outermost desc.txt. */
static bool leave_out_enclosure(struct entries *entries, struct fault *fault)
{
	const struct entry *desc = NULL, *inner_zip = NULL;
	for (const struct entry *entry = entries->all; entry < entries->all + entries->count; entry++) {
		if (strcasecmp(entry_leaf(entry), "desc.txt") == 0 &&
			(!desc || strlen(entry->path) < strlen(desc->path)))
			desc = entry;
		inner_zip = strcasecmp(entry_leaf(entry), "bootanimation.zip") == 0 ? entry : inner_zip;
	}
	if (!desc)
		return faulted(fault, "desc.txt: No such file in the zip%s",
			inner_zip ? "; unpack the bootanimation.zip that it holds" : "");
	entries->desc = *desc;
	char *enclosure = strndup(desc->path, (size_t)(entry_leaf(desc) - desc->path));
	if (!enclosure)
		return faulted(fault, "out of memory");
	size_t length = strlen(enclosure), kept = 0;
	for (size_t i = 0; i < entries->count; i++) {
		struct entry entry = entries->all[i];
		if (strncasecmp(entry.path, enclosure, length) != 0) {
			free(entry.path);
			continue;
		}
		memmove(entry.path, entry.path + length, strlen(entry.path + length) + 1);
		entries->all[kept++] = entry;
	}
	entries->count = kept;
	free(enclosure);
	return true;
}

bool entries_init(struct entries *entries, zip_t *zip, struct fault *fault)
{
	size_t count = (size_t)zip_get_num_entries(zip, 0);
	*entries = (struct entries){ calloc(count + 1, sizeof *entries->all) };
	for (size_t i = 0; i < count && entries->all; i++) {
		const char *name = zip_get_name(zip, i, 0);
		if (!name || !*name || strchr("/\\", name[strlen(name) - 1]))
			continue;
		struct entry entry = { strdup(name), i };
		if (!entry.path)
			return faulted(fault, "out of memory");
		path_tidy(entry.path);
		entries->all[entries->count++] = entry;
	}
	if (!entries->all)
		return faulted(fault, "out of memory");
	qsort(entries->all, entries->count, sizeof *entries->all, compare_entries);
	return leave_out_enclosure(entries, fault);
}

void entries_finish(struct entries *entries)
{
	for (size_t i = 0; i < entries->count; i++)
		free(entries->all[i].path);
	free(entries->all);
}
