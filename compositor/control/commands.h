/* Carries out what laminactl asks. */
#pragma once

#include "protocol/lamina/control.h"

void commands_init(void);
void commands_finish(void);
void commands_carry_out(const struct control_request *request);
