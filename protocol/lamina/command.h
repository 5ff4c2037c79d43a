/* The table of laminactl's commands, and how one is written. The server reads the same lines. */
#pragma once

#include "hal/base/picture.h"

/* Each has the least and the most words, and its options between spaces; one that takes a value ends in '='.
 * An action changes the server's state, and is carried out there by act_NAME. */
/* clang-format off */
#define ACTIONS(each) \
	each(LAYER, layer, 1, 1, \
		" z= alpha= position= size= crop= parent= transform= hide show input= place= fade= slide= edge= ") \
	each(RAISE, raise, 1, 1, " fade= slide= edge= ") \
	each(CLOSE, close, 0, 1, "") \
	each(APP, app, 2, 2, "") \
	each(SCREEN, screen, 1, 1, "") \
	each(BRIGHTNESS, brightness, 1, 1, "") \
	each(ROTATE, rotate, 1, 1, "") \
	each(RESIZE, resize, 1, 1, "") \
	each(SCENE, scene, 1, 1, "")

/* The rest take steps, time or files, and are laminactl's own command_NAME. */
#define TOOLS(each) \
	each(SCREENSHOT, screenshot, 0, 1, " region= panel raw compare= tolerance= max-pixels= mask= diff= retry update ") \
	each(STATUS, status, 0, 0, " json ") \
	each(DUMP, dump, 0, 0, " json ") \
	each(LATENCY, latency, 1, 1, " json ") \
	each(WATCH, watch, 0, 0, " json ") \
	each(WAIT, wait, 0, 1, " still= mask= title= gone ") \
	each(TAP, tap, 2, 2, " hold= double ") \
	each(SWIPE, swipe, 4, 4, " duration= ") \
	each(PINCH, pinch, 4, 4, " duration= ") \
	each(MOVE, move, 2, 2, "") \
	each(CLICK, click, 0, 2, " button= hold= double ") \
	each(DRAG, drag, 4, 4, " button= duration= ") \
	each(SCROLL, scroll, 1, 2, "") \
	each(KEY, key, 1, INT32_MAX, "") \
	each(KEYDOWN, keydown, 1, INT32_MAX, "") \
	each(KEYUP, keyup, 1, INT32_MAX, "") \
	each(TYPE, type, 1, 1, "") \
	each(CALIBRATE, calibrate, 0, 0, "") \
	each(RUN, run, 1, INT32_MAX, "")
/* clang-format on */

#define VERB_OF(upper, ...) VERB_##upper,
enum verb { ACTIONS(VERB_OF) TOOLS(VERB_OF) NO_VERB };

enum { COMMAND_FAULT_SIZE = 1000 };

/* A command's line, parted into plain words and options. */
struct line {
	enum verb verb;
	char **words;
	int word_count;
	struct {
		const char *name, *value;
	} options[32 + MAX_MASKS];
	int option_count;
};

/* `arguments` ends with NULL. It is changed, and the line points into it. On failure the line has the options
 * so far. */
bool line_parse(struct line *line, char **arguments, char fault[COMMAND_FAULT_SIZE]);
/* The value of the option, "" if it takes none, or NULL if it was not given. */
const char *line_option(const struct line *line, const char *name);
/* Leaves `values` as they are if the option was not given. Returns false with the fault written. */
bool line_read_ints(const struct line *line, const char *name, int count, int32_t low, int32_t high,
	int32_t *values, char fault[COMMAND_FAULT_SIZE]);
bool verb_is_action(enum verb verb);
bool verb_takes_value(enum verb verb, const char *option);
const char *verb_name(enum verb verb);
/* Writes the fault, and returns false. */
bool command_fail(char fault[COMMAND_FAULT_SIZE], const char *format, ...) PRINTF(2);
