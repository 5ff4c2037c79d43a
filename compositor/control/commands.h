/* Carries out what laminactl asks. */
#pragma once

#include "protocol/lamina/control.h"

void commands_carry_out(const struct control_request *request);
