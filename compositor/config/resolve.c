#include "compositor/config/resolve.h"
#include "hal/base/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *plain_name(char buffer[PLAIN_NAME_SIZE], const char *name)
{
	static const char trimmed[] = " \"'";
	text_copy_printable(buffer, PLAIN_NAME_SIZE, name + strspn(name, trimmed));
	for (size_t end = strlen(buffer); end > 0 && strchr(trimmed, buffer[end - 1]); end--)
		buffer[end - 1] = '\0';
	return buffer;
}

/* NULL if it is for all. */
static const char *name_of(const struct section *section)
{
	if (section->kind == SECTION_INPUT && section->values.input.device)
		return section->values.input.device;
	return section->name[0] ? section->name : NULL;
}

bool section_is_for(const struct section *section, const char *name)
{
	const char *own = name_of(section);
	char first[PLAIN_NAME_SIZE], second[PLAIN_NAME_SIZE];
	return name && own ? strcasecmp(plain_name(first, own), plain_name(second, name)) == 0 : name == own;
}

const struct section *sections_find(const struct section *section, enum section_kind kind, const char *name)
{
	while (section && (section->kind != kind || !section_is_for(section, name)))
		section = section->next;
	return section;
}

const struct section *resolved_find(const struct section *resolved, enum section_kind kind, const char *name)
{
	const struct section *own = sections_find(resolved, kind, name);
	return own ? own : sections_find(resolved, kind, NULL);
}

static void overlay(struct section *to, const char *name, const struct section *source, enum key_set which)
{
	for (int own = 0; own <= (name != NULL); own++) {
		for (const struct section *from = source;
			(from = sections_find(from, to->kind, own ? name : NULL)); from = from->next) {
			section_overlay(to, from, which);
			/* A variant is one of a certain layout. */
			if (own && to->kind == SECTION_INPUT && from->values.input.layout)
				to->values.input.variant = from->values.input.variant;
		}
	}
}

/* Once any display has a section of its own, the others are off. */
static bool is_enabled_by_default(const struct section *file, const char *name)
{
	bool others_chosen = false;
	for (const struct section *section = file; section; section = section->next)
		others_chosen |= section->kind == SECTION_DISPLAY && section->name[0] &&
			section->values.display.enabled != NO;
	return !others_chosen || (name && sections_find(file, SECTION_DISPLAY, name));
}

/* Adds the resolved section that stands for `model`, unless the list has it. */
static bool add(struct section **list, const struct section *model, struct sources sources)
{
	const char *name = name_of(model);
	if (sections_find(*list, model->kind, name))
		return true;
	while (*list)
		list = &(*list)->next;
	struct section *section = *list = malloc(sizeof *section);
	if (!section)
		return false;
	*section = (struct section){ .kind = model->kind, .values = settings_default(model->kind) };
	memcpy(section->name, model->name, sizeof section->name);
	const struct section *written = sections_find(sources.file, model->kind, name);
	section->line = written ? written->line : 0;
	overlay(section, name, sources.first_file, STARTING_KEYS);
	overlay(section, name, sources.file, RELOADED_KEYS);
	overlay(section, name, sources.stored, ALL_KEYS);
	overlay(section, name, sources.flags, ALL_KEYS);
	if (section->kind == SECTION_DISPLAY && section->values.display.enabled == UNSET)
		section->values.display.enabled = is_enabled_by_default(sources.first_file, name) ? YES : NO;
	return true;
}

struct section *sections_resolve(struct sources sources)
{
	struct section *resolved = NULL;
	bool whole = true;
	for (enum section_kind kind = 0; kind < SECTION_KINDS; kind++)
		whole &= add(&resolved, &(struct section){ .kind = kind }, sources);
	for (const struct section *section = sources.first_file; section; section = section->next)
		whole &= section->kind != SECTION_DISPLAY || add(&resolved, section, sources);
	for (const struct section *section = sources.file; section; section = section->next)
		whole &= add(&resolved, section, sources);
	for (const struct section *section = sources.stored; section; section = section->next)
		whole &= section->kind != SECTION_INPUT || add(&resolved, section, sources);
	if (!whole)
		sections_free(resolved);
	return whole ? resolved : NULL;
}
