#include "hal/access.h"
#include "hal/base/log.h"
#include "hal/console.h"
#include "hal/seat.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* For a daemon to restart, before plain permissions are tried. */
#define GRACE (2 * SECOND)

static struct {
	const struct lamina_hal_host *host;
	struct access_listener listener;
	struct lamina_hal_device *(*open_seat)(char *error, size_t error_size);
	struct hal_seat *seat;
	int terminal;    /* that the daemon gave us, or 0 */
	int64_t lost_at; /* 0 unless a daemon has gone, and none has made us active since */
	bool is_active, wants_console;
	bool does_without, is_denied; /* since the loss */
} rights;

void access_init(const struct lamina_hal_host *host, struct access_listener listener)
{
	rights = (__typeof__(rights)){ host, listener, .is_active = true };
}

static void set_active(bool active)
{
	if (rights.is_active == active)
		return;
	rights.is_active = active;
	rights.listener.on_active(active);
}

static bool open_seat(char *error, size_t error_size)
{
	struct lamina_hal_device *device = rights.open_seat(error, error_size);
	if (!device)
		return false;
	rights.seat = container_of(device, struct hal_seat, device);
	rights.terminal = console_on_screen();
	console_hand_over();
	return true;
}

static void close_seat(void)
{
	struct hal_seat *seat = rights.seat;
	rights.seat = NULL;
	if (seat)
		seat->device.close(&seat->device);
}

void access_use_seat(struct lamina_hal_device *(*opener)(char *error, size_t error_size))
{
	char error[512];
	if (geteuid() == 0 && !getenv("LIBSEAT_BACKEND"))
		return;
	/* seatd hands out whichever terminal is on screen. */
	console_open();
	rights.open_seat = opener;
	if (!open_seat(error, sizeof error))
		log_info("no seat, so devices are opened directly: %s", error);
}

static void take_console(void)
{
	char text[160];
	bool is_refused = !console_take(set_active) && (errno == EACCES || errno == EPERM || errno == EIO);
	snprintf(text, sizeof text,
		"cannot silence the console: %s; start Lamina from a virtual terminal that no getty uses, or under seatd",
		strerror(errno));
	rights.host->trouble("console", LAMINA_HAL_WARNING, is_refused ? text : NULL);
}

void access_take_console(void)
{
	bool is_needed = rights.host && !rights.seat && !rights.wants_console;
	rights.wants_console = true;
	if (is_needed)
		take_console();
}

/* Returns whether there is a seat again, or devices may be opened without one. */
static bool seek_seat(void)
{
	/* To ask from another terminal would take that from its user. */
	if (rights.terminal != console_on_screen()) {
		set_active(false);
		rights.lost_at = time_now();
		return false;
	}
	set_active(true);
	char error[512];
	if ((!rights.does_without || rights.is_denied) && open_seat(error, sizeof error)) {
		rights.listener.on_revoked();
		rights.does_without = false;
		return true;
	}
	if (!rights.does_without && time_now() > rights.lost_at + GRACE) {
		rights.does_without = true;
		if (rights.wants_console)
			take_console();
	}
	return rights.does_without;
}

bool access_is_lost(void)
{
	return rights.lost_at && (!rights.does_without || rights.is_denied);
}

static void follow_seat(void)
{
	struct hal_seat *seat = rights.seat;
	if (seat->must_yield) {
		set_active(false);
		seat->yield(seat);
	}
	if (seat->is_active) {
		rights.lost_at = 0;
		rights.host->trouble("console", LAMINA_HAL_WARNING, NULL);
		set_active(true);
	}
}

enum access_state access_review(void)
{
	/* A daemon that goes or switches resets the terminal itself. */
	bool is_ours = rights.seat ? !rights.seat->is_gone && !rights.seat->must_yield
				   : !rights.lost_at || rights.does_without;
	bool was_reset = is_ours && rights.is_active && console_was_reset();
	if (was_reset)
		log_warning("another program has reset the terminal; taking it again");
	/* The daemon silences the terminal only as it hands out the seat. */
	if (rights.seat && (rights.seat->is_gone || was_reset)) {
		rights.listener.on_revoked();
		close_seat();
		rights.lost_at = time_now();
		rights.does_without = rights.is_denied = false;
	} else if (was_reset && rights.wants_console) {
		take_console();
	}
	bool may_open = rights.seat || !rights.lost_at || seek_seat();
	if (rights.seat)
		follow_seat();
	const char *loss = access_is_lost() ? "the seat daemon is gone; waiting for it to return"
					    : "the seat daemon is gone, so devices are opened directly";
	rights.host->trouble("seat", access_is_lost() ? LAMINA_HAL_ERROR : LAMINA_HAL_WARNING,
		rights.lost_at ? loss : NULL);
	if (!may_open || !rights.is_active || (rights.seat && !rights.seat->is_active))
		return ACCESS_NONE;
	return was_reset ? ACCESS_RETAKEN : ACCESS_HELD;
}

int access_open_device(const char *path)
{
	/* A seat daemon logs an error for each path that it does not grant, as no framebuffer is. */
	bool asks = rights.seat && !strstr(path, "/fb") && (access(path, F_OK) == 0 || errno != ENOENT);
	int fd = asks ? rights.seat->open_device(rights.seat, path) : -1;
	if (fd >= 0 || (fd = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)) >= 0)
		return fd;
	rights.is_denied |= errno == EACCES && !strstr(path, "/fb");
	return -errno;
}

void access_close_device(int fd)
{
	if (!rights.seat || !rights.seat->close_device(rights.seat, fd))
		close(fd);
}

void access_switch_terminal(int number)
{
	if (rights.seat)
		rights.seat->switch_terminal(rights.seat, number);
	else
		console_switch(number);
}

void access_abandon(void)
{
	console_give_back();
}

void access_finish(void)
{
	close_seat();
	console_close();
}
