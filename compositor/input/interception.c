#include "compositor/input/interception.h"
#include "compositor/input/waking.h"

struct wl_signal input_intercepted = EMPTY_SIGNAL(input_intercepted);
const struct client *input_tool;

bool input_intercept(struct interception input)
{
	input.tool = input.tool ? input.tool : input_tool;
	wl_signal_emit(&input_intercepted, &input);
	if (input.wakes)
		waking_begin();
	return input.is_taken;
}
