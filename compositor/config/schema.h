/* What can be configured: the sections and their keys. A value that is not set is zero. */
#pragma once

#include "compositor/config/values.h"
#include "hal/base/box.h"
#include "protocol/lamina/action.h"
#include "protocol/seat/shortcuts.h"

enum { CONFIG_VERSION = 1, MAX_KEYS = 64 /* of one kind of section */ };

struct general_settings {
	int32_t version;
	const char *backend, *device, *socket;
	int32_t log_level;   /* enum lamina_hal_log_level */
	unsigned disabled;   /* enum optimisation */
	int32_t dmabuf, gpu; /* enum choice */
	int64_t blank_after;
};

struct display_settings {
	int32_t enabled; /* enum choice, as are all that take yes or no */
	const char *mode, *format, *mirror, *backlight;
	int32_t rotation; /* -1 leaves it to the panel */
	int32_t flip;     /* enum flip */
	struct margins_setting margins;
	double scale;
	struct point_setting position;
	uint32_t background;
	int32_t dither;
	int32_t swap_interval;
	const struct pair *options;
};

struct input_settings {
	const char *layout, *variant, *options, *model;
	int32_t repeat_rate;
	int64_t repeat_delay;
	int32_t cursor, cursor_size;
	const char *cursor_theme;
	int64_t cursor_timeout;
	int32_t terminal_switch, numlock;
	const char *calibration_file;
	const char *device, *display;
	double calibration[6];
};

struct app_settings {
	const char *command, *user;
	const struct pair *environment;
	int32_t restart, essential, trusted, is_keyboard, x11;
	int32_t on_demand, is_emergency, pauses_hidden;
	int32_t keeps_awake, may_blank;
	const char *may_launch;
	struct transition exit_transition;
	const char *check, *out_of_order;
	int64_t ping_timeout, start_timeout, frozen_after, reset_after, reset_waits;
	int32_t shortcuts;
	const struct key_list *allowed_keys, *blocked_keys;
	const char *app_id, *display;
	struct lengths_setting position, size;
	int32_t z;
	double alpha;
	int32_t takes_input, fullscreen;
	bool has_rule;   /* any of the keys from `display` on */
	bool is_placed;  /* it has a position, a size or a Z */
	bool is_layered; /* or an alpha, so other windows may show around or through it */
};

enum section_kind { SECTION_GENERAL, SECTION_DISPLAY, SECTION_INPUT, SECTION_APP, SECTION_ON, SECTION_KINDS };

union settings {
	struct general_settings general;
	struct display_settings display;
	struct input_settings input;
	struct app_settings app;
	const struct step *steps;
};

struct section {
	struct section *next;
	enum section_kind kind;
	char name[128]; /* empty for the section that holds for all */
	int line;       /* of its heading; 0 for flags */
	uint64_t given; /* a bit for each key */
	union settings values;
	int lines[MAX_KEYS]; /* on which each key was last given, in a file */
	struct allocation *allocations;
};

extern const char *const section_names[SECTION_KINDS];

/* `line` is 0 for a flag, whose value has no quotes or comment. Returns false with the fault, and what is
 * allowed, written into `error`. */
bool section_set(struct section *section, int line, const char *key, const char *value, char *error,
	size_t error_size);
/* The line that last gave it that key, or 0. */
int section_line_of(const struct section *section, const char *key);
/* The list that the key adds to, if it is one that may be repeated and has been given; else NULL. */
const struct pair *section_pairs_of(const struct section *section, const char *key);
/* Whether any kind of section has that key; and whether a file may also have it as a word of a command. */
bool is_key(const char *name);
bool key_may_continue_command(const char *name);
void sections_free(struct section *first);

union settings settings_default(enum section_kind kind);
enum key_set { RELOADED_KEYS = 1, STARTING_KEYS = 2 /* those that need a restart */, ALL_KEYS = 3 };

/* Copies those of the keys that `from` has been given. Its strings are shared. */
void section_overlay(struct section *to, const struct section *from, enum key_set which);
bool section_equal(const struct section *a, const struct section *b); /* either may be NULL */
/* Whether two lists have the same sections, in one order and with the same values. */
bool sections_equal(const struct section *a, const struct section *b);

bool pairs_equal(const struct pair *a, const struct pair *b);
/* The value of NAME in the list, or NULL. */
const char *pair_find(const struct pair *pairs, const char *name);
/* The edit distance, if it is small enough for `word` to be a slip of `known`; else INT32_MAX. */
int32_t slip_distance(const char *word, const char *known);
