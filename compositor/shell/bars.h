/* Places layer-shell surfaces, bars for short, and works out the room that they leave to the windows. */
#pragma once

#include "compositor/shell/view.h"

extern const struct layer_surface_handler bars_handler;

/* Takes in what their clients want. */
void bars_read(void);
/* Their snapshots too. */
void bars_place(void);
/* Tells its client, once the focus is chosen. */
void bar_configure(struct view *view);
void bar_ask_to_close(struct view *view);
