/* An X11 app's command runs under x11-session, which owns its X server and window manager. The server sees
 * only one window of theirs, and hears over a channel what is in that. clients/x11/main.c lists the words. */
#pragma once

#include "hal/loop.h"

#include <sys/types.h>
#include <wayland-server-core.h>

struct x11_window {
	uint32_t id;                /* 0 stands for the active one */
	char name[128], title[128]; /* printable */
};

/* All zeros while there is no session. */
struct x11 {
	int channel;
	struct lamina_hal_watch *watch;
	char *cookie_file;          /* which a session that is killed leaves behind */
	pid_t server;               /* Xwayland */
	struct x11_window *windows; /* the active one, and then the others from the top down */
	int window_count;
	int64_t ping_sent;     /* 0 when no ping is unanswered */
	int64_t ping_answered; /* when the last one that has been answered was sent */
	uint32_t forced_size;  /* the width times 65536 and the height, or 0 */
	bool runs_command;
	bool plays_film; /* a program within holds X's screen saver off */
	bool is_deaf;    /* the window takes no ping, so the session has answered the last one */
};

/* Emitted with a session whose windows, their names or titles, or `plays_film` have changed. */
extern struct wl_signal x11_changed;
/* Emitted with one that has answered a ping, or has run its command. */
extern struct wl_signal x11_answered;

/* There must be no session. Returns its end of a new channel for the caller to close, or -1 with the cause
 * logged. */
int x11_open(struct x11 *x11);
/* A new path for the session to write. Returns NULL if memory has run out. */
const char *x11_name_cookie_file(struct x11 *x11, const char *folder);
void x11_close(struct x11 *x11); /* removes that file; tolerates no session */

/* Pings the active X window, unless a ping is unanswered. */
void x11_ping(struct x11 *x11);
/* Xwayland 23 and later take no size from Wayland that is below 320 by 200. This has the session set such a
 * one, and returns whether it is one. */
bool x11_force_size(struct x11 *x11, int32_t width, int32_t height);
void x11_raise(const struct x11 *x11, uint32_t window);
void x11_ask_to_close(const struct x11 *x11, uint32_t window);
