/* What modules call, and the devices that they have open. The server and the splash are both hosts. */
#pragma once

#include "hal/hal.h"

enum { HOST_ERROR_SIZE = 512 };

/* The modules that can be open at once, in the order in which they are reviewed. */
enum host_slot { HOST_DISPLAY, HOST_SECOND_DISPLAY, HOST_INPUT, HOST_SLOTS };

extern struct lamina_hal_host hal_host;

/* `own` has the entries that are the program's: option, connected, disconnected, vsync, input,
 * review_soon, repaint and let_go. Needs the loop. */
void host_init(struct lamina_hal_host own);
/* Opens a module, by id or path. On failure it writes the cause into `error`, and leaves errno as the module
 * left it, or 0 if that did not load. */
struct lamina_hal_device *host_open_module(const char *name, uint32_t kind, char *error, size_t error_size);
/* The same, into a slot that is empty. */
bool host_open(enum host_slot slot, const char *name, char error[HOST_ERROR_SIZE]);
bool host_is_open(enum host_slot slot);
void host_close(enum host_slot slot); /* tolerates an empty one */
void host_close_all(void);

/* These call every device that has the entry of that name. */
void host_set_active(bool active);
void host_review(uint32_t news);
void host_abandon(void);
void host_set_leds(uint32_t leds);
void host_list_inputs(lamina_hal_input_visitor *visit, void *data);

/* Lets another process take over the devices, and leaves their picture up. Returns whether one is a DRM
 * card. */
bool host_release_devices(void);
