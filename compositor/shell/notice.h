/* The out-of-order picture: a view without a client, in the place of an app whose own views are hidden. Like
 * a snapshot it swallows touches and keys. */
#pragma once

#include "compositor/shell/view.h"

/* Call when its state or its settings have changed. */
void notices_follow_app(struct app *app);
void notice_place(struct view *view);
