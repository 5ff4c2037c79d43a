/* The views of xdg-shell's toplevels: their rules, their dialogs and their lives. */
#pragma once

#include "compositor/shell/view.h"
#include "protocol/shell/xdg_shell.h"

void windows_init(void);
void windows_finish(void);

/* For struct xdg_handler. */
void windows_begun(struct toplevel *toplevel);
void windows_leaving(struct toplevel *toplevel);
void windows_closed(struct toplevel *toplevel);
void windows_client_closing(const struct client *client);

/* Brings a window before the others of its Z, with its dialogs, and counts it as used. `view` may be NULL or
 * any view; returns false if it is no window that shows. */
bool windows_raise(struct view *view);
/* Likewise. `x_window` counts only for an X server's screen. */
bool windows_ask_to_close(struct view *view, uint32_t x_window);

/* Call when the configuration is another. */
void windows_forget_rules(void);
/* Needs the room that the layer surfaces leave, with or without the keyboards. */
void windows_arrange(bool with_keyboards);
/* Tells the clients, once the focus is chosen. */
void windows_conclude(void);
