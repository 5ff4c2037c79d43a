/* What modules call, and the devices that they have open. The server and the splash are both hosts. */
#pragma once

#include "hal/hal.h"

enum { HOST_ERROR_SIZE = 512 };

extern struct lamina_hal_host hal_host;

/* `own` has the five entries that are the program's: option, connected, disconnected, vsync and input.
 * `on_active` hears of switches of the virtual terminal; with NULL the console is left alone. Needs the
 * loop. */
void host_init(struct lamina_hal_host own, void (*on_active)(bool active));
/* From now on devices are opened through a seat daemon, if one answers and is of use. */
void host_open_seat(void);
/* Opens a display or input module, by id or path. On failure it writes the cause into `error`, and leaves
 * errno as the module left it, or 0 if that did not load. */
bool host_open(const char *name, enum lamina_hal_kind kind, char error[HOST_ERROR_SIZE]);
void host_close(void);
/* For the handler of a fatal signal. */
void host_abandon(void);
/* Lets another process take over the devices, and leaves their picture up. Returns whether one is a DRM
 * card. */
bool host_release_devices(void);

void host_switch_terminal(int number);
