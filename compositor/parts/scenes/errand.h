/* The commands of a section that are programs: that of `run`, and laminactl for those that the server does
 * not carry out itself. */
#pragma once

#include "compositor/parts/scenes/events.h"
#include "compositor/supervisor/apps.h"

/* The program finds the event in its variables. Returns NULL with the fault written. */
const struct app *errand_start(
	const struct command *command, const struct event *event, char fault[COMMAND_FAULT_SIZE]);
