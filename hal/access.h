/* The right to the devices and to the terminal: from a seat daemon, or by plain permissions. */
#pragma once

#include "hal/hal.h"

struct access_listener {
	/* The user has switched to another virtual terminal, or back. */
	void (*on_active)(bool active);
	/* What is open has been revoked, and must be closed before this returns. */
	void (*on_revoked)(void);
};

enum access_state {
	ACCESS_NONE, /* another terminal is on screen, or the daemon is awaited */
	ACCESS_HELD,
	ACCESS_RETAKEN, /* the console has shown meanwhile */
};

/* Without this the console is left alone, and no daemon is asked. */
void access_init(const struct lamina_hal_host *host, struct access_listener listener);
/* From now on devices are opened through this kind of seat, if a daemon answers and is of use. */
void access_use_seat(struct lamina_hal_device *(*open_seat)(char *error, size_t error_size));
void access_finish(void);
/* For the handler of a fatal signal. */
void access_abandon(void);

/* Acts on what the daemon has said, and takes seat and terminal again if they have been lost. */
enum access_state access_review(void);
/* Whether the daemon has gone, and the devices cannot be had without it. */
bool access_is_lost(void);

/* The host's. */
int access_open_device(const char *path);
void access_close_device(int fd);
void access_take_console(void);

void access_switch_terminal(int number);
