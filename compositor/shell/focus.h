/* Who has the keys, of the views that take them and can be seen on a lit display: an overlay that demands
 * them; else the slot last touched or raised, or one that has appeared above it; else the top one of the
 * first display. A menu of that view with a grab has them in its stead, and a snapshot swallows them. */
#pragma once

#include "compositor/shell/order.h"
#include "compositor/shell/view.h"

void focus_init(void);
/* Call once all is placed. These return the view that is to have the keys, or NULL: of all, and of one slot.
 */
struct view *focus_choose(void);
struct view *focus_choose_within(const struct slot *slot);
/* Gives them to that, and closes a menu whose view has lost them or is covered. */
void focus_give(struct view *chosen);
struct view *focus_view(void); /* or NULL */

/* It has been touched or clicked. */
void focus_touch(struct view *view);
struct view *focus_last_touched(void); /* or NULL */
/* As order_raise, and they get the keys. */
bool focus_raise(slot_test *is_meant, const void *data);
/* The same for an app that is yet to draw. It takes the keys over only until it goes. */
bool focus_await(struct app *app);
/* When a view was last touched or raised that did not have the keys. */
int64_t focus_turned_at(void);
