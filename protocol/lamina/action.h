/* What one of the commands that change the server's state asks for. */
#pragma once

#include "hal/base/lengths.h"
#include "layers/transaction.h"
#include "protocol/lamina/command.h"

#define LONGEST_TRANSITION (10 * SECOND)

struct transition {
	int64_t time; /* 0 for none */
	enum transition_kind { TRANSITION_FADE, TRANSITION_SLIDE } kind;
	enum slide_edge { SLIDE_BOTTOM, SLIDE_TOP, SLIDE_RIGHT, SLIDE_LEFT, SLIDE_NEAREST } edge;
};

enum app_order { ORDER_START, ORDER_STOP, ORDER_RESTART, ORDER_RESET };
enum screen_order { SCREEN_OFF, SCREEN_ON, SCREEN_BLANK };

struct action {
	enum verb verb;
	const char *name, *display; /* or NULL */
	int32_t numbers[2];         /* one of those orders, a percentage, degrees or a size */
	struct transition transition;

	/* Of `layer`. */
	struct layer_change change;
	const char *parent; /* empty for none */
	bool sets_place;
	struct rectangle place; /* zeros for that of the rule */

	bool means_section;          /* if one has the name, whatever else has claimed that */
	const struct client *client; /* that asks, or NULL */
};

/* The line must be an action's, and its strings are shared. */
bool action_read(struct action *action, const struct line *line, char fault[COMMAND_FAULT_SIZE]);
/* Reads such as "fade 300ms" or "slide 1s left". */
bool transition_read(struct transition *transition, const char *text);
