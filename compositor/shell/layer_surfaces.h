/* Places layer-shell surfaces along the edges, and works out the room that they leave to the windows. */
#pragma once

#include "protocol/shell/layer_shell.h"

extern const struct layer_surface_handler layer_surfaces_handler;

void layer_surfaces_client_closing(const struct client *client);
/* On-screen keyboards take room only `with_keyboards`. Returns whether any shows. */
bool layer_surfaces_arrange(bool with_keyboards);
/* Tells the clients, once the focus is chosen. */
void layer_surfaces_conclude(bool shows_keyboard);
void layer_surfaces_finish(void);
