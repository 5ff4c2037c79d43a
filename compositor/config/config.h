/* The settings in force: the defaults, then the file, then the stored calibration, then the flags.
 * The strings in what these functions return last until the next config_load. */
#pragma once

#include "compositor/config/parser.h"

/* Takes over `flags`. `path` may be NULL for the usual places, or "" for no file. */
void config_init(const char *path, struct section *flags);
void config_finish(void);
/* Reads the files anew. If the configuration is bad, it logs why, changes nothing and returns false.
 * Otherwise it calls `apply`, which may be NULL, while the old strings still last. */
bool config_load(void (*apply)(void));
const char *config_path(void); /* NULL if there is no file */

struct general_settings config_general(void);
/* With NULL, these give what holds for all. */
struct display_settings config_display(const char *name);
struct input_settings config_input(const char *device);
struct app_settings config_app(const char *name);

/* The named sections of one kind, in the file's order: pass NULL for the first. */
const struct section *config_next(enum section_kind kind, const struct section *after);
/* Once any display has a section of its own, the others are off unless the file says otherwise. */
bool config_display_enabled(const char *name);

/* Stores the matrix for good, and puts it in force. Returns false with the cause in `error`. */
bool config_store_calibration(const char *device, const double matrix[6], char error[CONFIG_ERROR_SIZE]);
