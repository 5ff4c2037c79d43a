/* The settings in force. They are worked out and checked whole before they count, and never change: what
 * these functions return lasts until config_load has applied another configuration. */
#pragma once

#include "compositor/config/parser.h"
#include "protocol/seat/keymap.h"

#include <limits.h>

/* Takes over `flags`. `path` may be NULL for the usual places, or "" for no file. */
void config_init(const char *path, struct section *flags);
/* `check` gets each file that is read, and returns false with the cause logged if it is bad. */
void config_set_check(bool (*check)(const char *path, const struct section *file));
void config_finish(void);
/* Reads the files anew; the keys that need a restart keep their first values. If the configuration is bad,
 * it logs why, changes nothing and returns false. If it differs from the one before, it calls `apply`,
 * which may be NULL, while the old settings still last. */
bool config_load(void (*apply)(void));
const char *config_path(void); /* NULL if there is no file */
/* Where the calibration is stored, or would be. */
void config_calibration_path(char path[PATH_MAX]);

const struct general_settings *config_general(void);
/* With NULL, or a name that has no section, these give what holds for all. */
const struct display_settings *config_display(const char *name);
const struct input_settings *config_input(const char *device);
const struct app_settings *config_app(const char *name);
/* NULL if `name` is, or if there is no such [app NAME]. */
const struct section *config_app_section(const char *name);
/* The named sections of one kind, in the file's order: pass NULL for the first. */
const struct section *config_next(enum section_kind kind, const struct section *after);

/* Whether `may-launch` has that name. */
bool config_may_launch(const struct app_settings *app, const char *name);

struct xkb_rule_names keymap_names_of(const struct input_settings *input);
const struct input_settings *config_input_with_keymap(struct xkb_rule_names names); /* or NULL */
/* The variables by which a program learns of the keymap and the cursor. */
void config_list_environment(void (*visit)(const char *name, const char *value, void *data), void *data);
/* Logs the cause if not. The first configuration counts even so, since a kiosk must come up. */
bool config_keymaps_compile(void);

/* Stores the matrix for good, and puts it in force. Returns false with the cause in `error`. */
bool config_store_calibration(const char *device, const double matrix[6], char error[CONFIG_ERROR_SIZE]);
