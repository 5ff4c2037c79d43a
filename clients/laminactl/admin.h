/* laminactl's connection to the admin socket. Every failure here is reported, and ends the program. */
#pragma once

#include "hal/base/base.h"
#include "lamina-layers-v1-client.h"
#include "virtual-keyboard-unstable-v1-client.h"

/* After the layers' header, whose interface it names. */
#include "lamina-control-v1-client.h"

enum { EXIT_USAGE = 2 };

struct admin {
	struct wl_display *display;
	struct lamina_control_v1 *control;
	struct lamina_actions_v1 *actions;
	struct wl_registry *registry;
	uint32_t watcher; /* the name of that global, or 0 */
	struct zwp_virtual_keyboard_manager_v1 *keyboards;
	struct wl_seat *seat;
};

/* What the options before or after the command chose. */
extern struct choices {
	const char *socket, *display;
	int64_t timeout;    /* 0 for none */
	int64_t began;      /* if the timeout is for the whole command; else 0, and it is for each step */
	bool may_find_none; /* a server that has gone is reported, but is a success */
} choices;

/* `fd` is -1 for a plain "done"; otherwise the caller closes it. */
struct answer {
	int fd;
	int32_t width, height, stride;
};

_Noreturn void die(int status, const char *format, ...) PRINTF(2);

const char *admin_socket_path(void);
/* Returns once a server listens there, or the time is up. */
void admin_await_server(void);
/* Connects on the first call. */
const struct admin *admin(void);
/* In place of that first call. Within an app that is not trusted it takes the apps' socket, and there is then
 * no `control`. */
struct lamina_actions_v1 *admin_actions(void);
/* Its events begin at once. */
struct lamina_watcher_v1 *admin_watcher(void);
/* Handles events for so long; with 0 for as long as the server runs. */
void admin_listen(int64_t time);
/* Whether the server has that version of lamina_control_v1. */
bool admin_has(uint32_t version);
/* For a request that the first servers lacked. */
struct lamina_control_v1 *admin_control_since(uint32_t version);
/* Waits for the answer, and destroys the reply. */
struct answer admin_await(struct lamina_reply_v1 *reply);
/* Waits until the server has handled all that was sent. */
void admin_sync(void);

void sleep_for(int64_t time);
