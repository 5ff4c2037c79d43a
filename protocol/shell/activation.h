/* xdg-activation: the client in use may bring a window to the front, or hand that right to another. */
#pragma once

#include "protocol/surface/surface.h"

struct activation_handler {
	/* Whether the user is dealing with this client. Any other gets a token that does nothing. */
	bool (*is_in_use)(struct client *client);
	/* With a token that was given at `since`, and works only this once. */
	void (*activate)(struct surface *surface, int64_t since);
};

bool activation_create(struct wl_display *display, const struct activation_handler *handler);
