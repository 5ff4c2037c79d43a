/* The one order of the slots: what moves a slot in it, and what does not. */
#pragma once

#include "compositor/shell/slot.h"

typedef bool slot_test(const struct slot *slot, const void *data);

/* Gives the slot its position for a view that appears. Returns whether that takes the place of one that has
 * gone.
 */
bool order_receive(struct slot *slot);
/* Puts those that `is_meant` on top, in their order, and gives them that `used`. Returns whether any was. */
bool order_raise(slot_test *is_meant, const void *data, uint64_t used);
/* The same for all of an app that is yet to draw. Returns false when out of memory. */
bool order_await(struct app *app, uint64_t used);
/* Of its highest slot, or else a new one on top. */
int64_t order_position_of_app(const struct owner *owner);
/* The app is in use, so what it opens from now on replaces nothing. */
void order_end_waiting(struct owner *owner);
/* Call when its state has changed, once its views have left. */
void order_follow_app(const struct app *app);
