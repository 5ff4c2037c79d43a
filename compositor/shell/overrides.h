/* What `laminactl layer` has set: for one slot, and for all that a section has or will have. */
#pragma once

#include "compositor/config/schema.h"
#include "layers/transaction.h"

/* A zeroed one has none. */
struct overrides {
	struct layer_change own;
	struct layer_change whole; /* by the name of a section, for all the layers of its app as one */
	struct layer_watch parent;
};

/* With `is_whole`, only the geometry that a layer has of its own outlasts the change. */
void overrides_add(struct overrides *overrides, const struct layer_change *change, bool is_whole);
void overrides_clear(struct overrides *overrides);
/* Adds those of a section, which may be NULL. */
void overrides_add_section(struct overrides *overrides, const char *section, bool is_whole);

/* A layer that stands for a section or the command line's command; NULL if there is no such, or no memory. */
struct layer *section_handle(const char *name);
bool section_has_overrides(const char *name);
/* Needs its handle. Zeros give it the place of its rule again. Configure the slots afterwards. */
void section_set_place(const char *name, struct rectangle place);
/* Its settings, with that place. They last until the slots are configured. */
const struct app_settings *section_rule(const struct section *section);
/* If the change is to such a layer, keeps it and returns the section's name; else NULL. */
const char *section_note_change(const struct layer_change *change);
/* Forgets those of the sections that have changed. Call while the old configuration still lasts. */
void section_handles_configure(void);
void section_handles_finish(void);
