/* The on-screen keyboard belongs to one text field, and that stays in sight. */
#pragma once

#include "compositor/shell/view.h"

/* Call once the focus is chosen, in a layout without keyboards. Returns whether there is one to show. */
bool typing_follow_focus(void);
/* Call once the keyboards are placed. */
void typing_measure(void);
/* The room that the bars leave to it. For the field's slot, the keyboard is not counted among those. */
struct box typing_usable(const struct view *view);
/* For a window of the field's slot, makes its room slide or shrink until it is clear of the keyboard. */
struct box typing_fit(const struct view *view, struct box room, bool would_rather_slide);
/* The client's layer that the keyboard shows for, unless that has slid clear of it; or NULL. */
const struct view *typing_layer_of(const struct client *client);
struct box typing_keys(void); /* what the keyboard takes of its screen */
/* Call once all is placed: slides a field that is still hidden, and tells the clients. */
void typing_conclude(void);
void typing_finish(void);
