/* The views of liblamina's layers, which their clients place. */
#pragma once

#include "protocol/lamina/client_layer.h"

extern const struct client_layer_handler client_layers_handler;

/* Takes in what their clients want. */
void client_layers_read(void);
/* Tells each client the size of its place, and those who wait for an app of that. */
void client_layers_conclude(void);
