/* The views of xdg-shell's toplevels: their rules, their dialogs and their lives. */
#pragma once

#include "protocol/shell/xdg_shell.h"

/* For struct xdg_handler. */
void windows_begun(struct toplevel *toplevel);
void windows_leaving(struct toplevel *toplevel);
void windows_closed(struct toplevel *toplevel);
void windows_client_closing(const struct client *client);

/* Call when the configuration is another. */
void windows_forget_rules(void);
/* Needs the room that the layer surfaces leave, with or without the keyboards. */
void windows_arrange(bool with_keyboards);
/* Tells the clients, once the focus is chosen. */
void windows_conclude(void);
