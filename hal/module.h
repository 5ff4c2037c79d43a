/* Finds and checks HAL modules. */
#pragma once

#include "hal/hal.h"

#include <limits.h>

/* Whether `object`, which begins with its author's `size`, is long enough to have `member`. */
#define HAL_HAS(object, member) \
	((object)->size >= offsetof(__typeof__(*(object)), member) + sizeof((object)->member))

/* Whether it has that member, and it is not NULL. */
#define HAL_CAN(object, member) (HAL_HAS(object, member) && (object)->member)

static inline bool display_has_trait(const struct lamina_hal_display *display, enum lamina_hal_trait trait)
{
	return HAL_HAS(display, traits) && (display->traits & trait);
}

static inline int display_mode_count(const struct lamina_hal_display *display)
{
	/* NOLINTNEXTLINE(bugprone-sizeof-expression): the member is a pointer */
	return HAL_HAS(display, modes) ? display->mode_count : 0;
}

extern const struct lamina_hal_module headless_module;

/* `name` is a path if it has a '/' or ends in ".so". Otherwise it is an id, sought only in modules/
 * beside the program (the build tree) and then in the installed folder. A module stays loaded for good.
 * On failure returns NULL and writes the cause into `error`. */
const struct lamina_hal_module *module_load(const char *name, uint32_t kind, char *error, size_t error_size);
/* Whether there is a file for it. */
bool module_exists(const char *name);
/* Any file among the modules. If it is not there, `path` is where it would be installed. */
bool module_find_file(const char *file, char path[PATH_MAX]);
