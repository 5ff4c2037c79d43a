/* Lets a part see all input before any app does, on a dark screen too, and keep it from them. */
#pragma once

#include "compositor/display/screen.h"
#include "protocol/seat/keymap.h"
#include "protocol/seat/seat.h"

/* In place of a finger's id. */
enum { POINTER_ID = MAX_TOUCHES };

struct interception {
	enum { INPUT_KEY_DOWN, INPUT_KEY_UP, INPUT_PRESS, INPUT_MOVE, INPUT_RELEASE, INPUT_OTHER } kind;
	uint32_t code;               /* a key, a finger's id or POINTER_ID */
	const struct keymap *keymap; /* of a key */
	/* A finger's press has both and its move only the point. The pointer has both as it moves. */
	const struct screen *screen;
	struct point point;
	const struct client *tool; /* that has sent it, or NULL */

	/* A listener may set these. */
	bool is_taken; /* this key or press reaches nobody */
	bool wakes;    /* it counts as input that wakes the screen */
};

extern struct wl_signal input_intercepted;
/* The client on whose behalf a finger or the pointer is being driven, or NULL. */
extern const struct client *input_tool;

/* Call before the input is admitted. Returns whether it is taken. */
bool input_intercept(struct interception input);
