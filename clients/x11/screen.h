/* Watches the windows of an X server, and tells Lamina's server of them. */
#pragma once

#include <X11/Xlib.h>
#include <stdbool.h>
#include <xcb/xcb.h>

enum x_atom { MANAGER_CHECK, ACTIVE_WINDOW, STACK, CLOSE_WINDOW, TITLE, PING, PROTOCOLS, STATE, X_ATOMS };

enum { X_TOLD_WINDOWS = 16, X_TEXT_SIZE = 200 };

struct x_screen {
	xcb_window_t manager; /* one of its windows; 0 until it runs */
	xcb_connection_t *connection;
	int64_t reminder; /* when x_screen_review must be called though nothing happens, or 0 */

	/* The rest is private. */
	int channel;
	Display *xlib;                               /* only for the encodings of text */
	xcb_window_t root, backdrop, active, pinged; /* the last two may be 0 */
	xcb_gcontext_t pen;
	uint16_t width, height;
	int64_t last_framed;
	xcb_atom_t atoms[X_ATOMS];
	char told[X_TOLD_WINDOWS * (2 * X_TEXT_SIZE + 16)];
};

/* Connects to $DISPLAY, for as long as the process lives. Returns false if it cannot. */
bool x_screen_open(struct x_screen *screen, int channel);
/* Handles all that has happened. Returns the descriptor that will tell of more, or -1 if X is gone. */
int x_screen_review(struct x_screen *screen);
/* X starts it in the middle, where it would light up a button and call up its tooltip. */
void x_screen_park_pointer(const struct x_screen *screen);
/* Does nothing where the screen follows Wayland's outputs, as in Xwayland 22. */
void x_screen_resize(const struct x_screen *screen, uint16_t width, uint16_t height);
/* For the active window. For one that takes no ping, the answer is "deaf". */
void x_screen_ping(struct x_screen *screen);
/* In both, 0 is the active window. */
void x_screen_raise_window(const struct x_screen *screen, xcb_window_t window);
void x_screen_close_window(const struct x_screen *screen, xcb_window_t window);
