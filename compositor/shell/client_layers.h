/* The views of liblamina's layers, which their clients place. */
#pragma once

#include "protocol/lamina/client_layer.h"

extern const struct client_layer_handler client_layers_handler;

void client_layers_client_closing(const struct client *client);
void client_layers_arrange(void);
