/* laminactl's commands. Each returns the exit status, or dies. */
#pragma once

#include "clients/laminactl/admin.h"
#include "hal/base/picture.h"

#define USUAL_STILLNESS (300 * MILLISECOND)

/* A command's line, parted into plain words and options. */
struct line {
	char **words;
	int word_count;
	struct {
		const char *name, *value;
	} options[32 + MAX_MASKS];
	int option_count;
};

/* The value of the option, "" if it takes none, or NULL if it was not given. */
const char *line_option(const struct line *line, const char *name);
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

int command_wait(const struct line *line);
int command_screenshot(const struct line *line);
int command_dump(const struct line *line);
int command_status(const struct line *line);
int command_latency(const struct line *line);
int command_layer(const struct line *line);
int command_tap(const struct line *line);
int command_swipe(const struct line *line);
int command_pinch(const struct line *line);
int command_move(const struct line *line);
int command_click(const struct line *line);
int command_drag(const struct line *line);
int command_scroll(const struct line *line);
int command_key(const struct line *line);
int command_keydown(const struct line *line);
int command_keyup(const struct line *line);
int command_type(const struct line *line);
