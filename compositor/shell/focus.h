/* Who has the keyboard: a popup with a grab, or else a panel that demands it, or else the first of a
 * list of candidates that is on screen and takes input. */
#pragma once

#include "protocol/surface/surface.h"

/* A window goes ahead of every window up to its own Z and of all else. Anything else waits behind the
 * windows until it is touched. Offering it again changes nothing. */
void focus_offer(struct surface *surface, bool is_window);
void focus_withdraw(struct surface *surface);
/* Its Z has changed. One that has risen is offered anew, and one that has sunk lets those above it pass. */
void focus_restack(struct surface *window, bool has_risen);
/* It has been touched or clicked: if it is part of a candidate, that goes first. */
void focus_raise(struct surface *surface);
void focus_demand(struct surface *panel); /* or NULL */

/* Applies all that. Returns whether the active surface is another than before. */
bool focus_update(void);
/* The one with the keyboard, popups aside; or NULL. */
struct surface *focus_active(void);
