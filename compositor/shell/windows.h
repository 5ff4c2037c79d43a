/* The views of xdg-shell's toplevels: their slots, their dialogs and their lives. */
#pragma once

#include "compositor/shell/view.h"

void windows_init(void);
void windows_finish(void);

/* For struct xdg_handler. */
void windows_begun(struct toplevel *toplevel);
void windows_leaving(struct toplevel *toplevel);
void windows_closed(struct toplevel *toplevel);

/* Takes in what their clients want. */
void windows_read(void);
/* Brings the top dialogs of a slot, which may be NULL, out of its place and before the other slots of its Z.
 * Returns whether it has any. */
bool windows_lift_dialogs(const struct slot *slot);

/* These take a living window. The first puts it on top within its slot, beneath only its dialogs. */
void window_raise(struct view *view);
/* `x_window` counts only for an X server's screen. */
void window_ask_to_close(struct view *view, uint32_t x_window);
