/* Kiosk placement. A window fills its screen, the newest is on top, and a dialog is centred over its
 * parent. A rule in the configuration can give it another place. */
#pragma once

#include "protocol/shell/xdg_shell.h"

extern const struct toplevel_handler windows_handler;

/* Places all anew, after a change of the screens, the panels or the focus. */
void windows_arrange(void);
/* Looks up their rules anew, which also undoes what laminactl has done to them. */
void windows_configure(void);

/* The layer that stands for the whole window of this surface, or NULL. */
struct layer *window_layer(const struct surface *surface);
/* Call before each frame, and before the focus is chosen. */
void windows_update(void);
