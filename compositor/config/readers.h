/* How each kind of value is read from text. */
#pragma once

#include "compositor/config/values.h"

#include <stdbool.h>

/* One value on its way into a section. */
struct reading {
	struct allocation **allocations; /* gains the memory that the value points to */
	const char *text;
	void *value;
	double low, high; /* the range of a number; for a duration, `low` is the unit of a bare one */
	int line;
};

/* Each returns false if the text is not of its kind, or memory runs out. The value may then have changed. */
bool read_text(const struct reading *reading);
bool read_command(const struct reading *reading);
bool read_check(const struct reading *reading);
bool read_pair(const struct reading *reading);
bool read_layout(const struct reading *reading);
bool read_int(const struct reading *reading);
bool read_number(const struct reading *reading);
bool read_duration(const struct reading *reading);
bool read_yes_no(const struct reading *reading);
bool read_restart(const struct reading *reading);
bool read_log_level(const struct reading *reading);
bool read_rotation(const struct reading *reading);
bool read_flip(const struct reading *reading);
bool read_margins(const struct reading *reading);
bool read_optimisations(const struct reading *reading);
bool read_mode(const struct reading *reading);
bool read_format(const struct reading *reading);
bool read_color(const struct reading *reading);
bool read_point(const struct reading *reading);
bool read_lengths(const struct reading *reading);
bool read_start(const struct reading *reading);
bool read_transition(const struct reading *reading);
bool read_names(const struct reading *reading);
bool read_step(const struct reading *reading);
bool read_matrix(const struct reading *reading);
bool read_keys(const struct reading *reading);

void allocations_free(struct allocation *first);

/* Ends the text there, or before the spaces that lead up to there. */
void cut_at(const char *text, char *end);
