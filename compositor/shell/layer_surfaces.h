/* Places layer-shell surfaces along the edges, and works out the room that they leave to the apps. */
#pragma once

#include "protocol/shell/layer_shell.h"

extern const struct layer_surface_handler layer_surfaces_handler;

/* Places all anew, and with them the windows. */
void layer_surfaces_arrange(void);
/* Shows or hides the on-screen keyboards if a text field has gained or lost the focus. */
void layer_surfaces_update(void);
