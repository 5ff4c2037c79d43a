/* Places layer-shell surfaces along the edges, and works out the room that they leave to the apps. */
#pragma once

#include "protocol/layer_shell.h"

extern const struct panel_handler panels_handler;

/* Places all anew, and with them the windows. */
void panels_arrange(void);
/* Shows or hides the on-screen keyboards if a text field has gained or lost the focus. */
void panels_update(void);
