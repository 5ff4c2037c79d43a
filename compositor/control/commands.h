/* Carries out what laminactl asks. */
#pragma once

#include "protocol/lamina/control.h"

void commands_carry_out(const struct control_request *request);
/* The layer of that name, or else the one that stands for the section of that name; or NULL. */
struct layer *commands_find_layer(const char *name);
