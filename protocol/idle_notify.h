/* ext-idle-notify: tells clients when there has been no input for a time of their choice. */
#pragma once

#include "protocol/resource.h"

bool idle_notify_create(struct wl_display *display);
bool idle_notify_is_wanted(void);
/* Call for each input. */
void idle_notify_activity(void);
/* The times stand still meanwhile, and then start anew. */
void idle_notify_inhibit(bool is_inhibited);
