/* laminactl's commands. Each returns the exit status, or dies. */
#pragma once

#include "clients/laminactl/admin.h"
#include "protocol/lamina/command.h"

#define USUAL_STILLNESS (300 * MILLISECOND)

/* These die of wrong usage. The first two return false if the option was not given. */
bool line_ints(
	const struct line *line, const char *name, int count, int32_t low, int32_t high, int32_t *values);
bool line_time(const struct line *line, const char *name, int64_t unit, int64_t *time);
double line_number(const struct line *line, int word, double low, double high);
struct masks line_masks(const struct line *line);

/* For the wire, within `numbers`. */
struct wl_array masks_pack(const struct masks *masks, int32_t numbers[MAX_MASKS][4]);
void await_stillness(int64_t time, const struct masks *masks);
/* Until the X11 app that has the keys, if any, has caught up. */
void await_x11(void);

/* Sets the variables that the server gives its own apps. */
void take_environment(void);

#define DECLARE_COMMAND(upper, name, ...) int command_##name(const struct line *line);
TOOLS(DECLARE_COMMAND)
int command_act(const struct line *line);
