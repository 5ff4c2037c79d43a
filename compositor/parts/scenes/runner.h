/* Runs the sections that an event sets off. A command that fails is logged, and the next one follows. */
#pragma once

#include "compositor/parts/scenes/events.h"
#include "protocol/client.h"

void runner_start(void);
void runner_finish(void);
/* Runs them now, up to a command that takes time. */
void runner_run(const struct event *event);
/* Runs those of the events that wait, and goes on with those whose command has ended. */
void runner_advance(void);
/* Call before the book is closed. */
void runner_abandon(void);

/* Whether it is a command of a section, such as `key`, that is under way. Tolerates NULL. */
bool runner_drives(const struct client *client);
