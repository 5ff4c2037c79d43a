/* The seat of seatd or logind, through libseat. */
#include "hal/seat.h"
#include "hal/base/base.h"

#include <errno.h>
#include <libseat.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PATIENCE (5 * SECOND)

struct grant {
	struct grant *next;
	int id, fd;
};

struct seat {
	struct hal_seat base;
	const struct lamina_hal_host *host;
	struct libseat *libseat;
	struct lamina_hal_watch *watch;
	struct grant *grants;
};

static void on_enable(struct libseat *libseat, void *data)
{
	struct seat *seat = data;
	seat->base.is_active = true;
	seat->host->review_soon();
}

static void on_disable(struct libseat *libseat, void *data)
{
	struct seat *seat = data;
	seat->base.is_active = false;
	seat->base.must_yield = true;
	seat->host->review_soon();
}

static void yield(struct hal_seat *base)
{
	base->must_yield = false;
	if (!base->is_active)
		libseat_disable_seat(container_of(base, struct seat, base)->libseat);
}

static void on_readable(void *data)
{
	struct seat *seat = data;
	/* Some versions of libseat take the end of the stream for no news. */
	struct pollfd ended = { .fd = libseat_get_fd(seat->libseat) };
	if (poll(&ended, 1, 0) <= 0 && libseat_dispatch(seat->libseat, 0) >= 0)
		return;
	seat->base.is_gone = true;
	seat->host->unwatch(seat->watch);
	seat->watch = NULL;
	seat->host->review_soon();
}

static int open_device(struct hal_seat *base, const char *path)
{
	struct seat *seat = container_of(base, struct seat, base);
	struct grant *grant = malloc(sizeof *grant);
	if (!grant || (grant->id = libseat_open_device(seat->libseat, path, &grant->fd)) < 0) {
		int cause = errno ? errno : EIO;
		free(grant);
		return -cause;
	}
	grant->next = seat->grants;
	seat->grants = grant;
	return grant->fd;
}

static bool close_device(struct hal_seat *base, int fd)
{
	struct seat *seat = container_of(base, struct seat, base);
	struct grant **link = &seat->grants;
	while (*link && (*link)->fd != fd)
		link = &(*link)->next;
	struct grant *grant = *link;
	if (!grant)
		return false;
	*link = grant->next;
	libseat_close_device(seat->libseat, grant->id);
	close(fd);
	free(grant);
	return true;
}

static void switch_terminal(struct hal_seat *base, int number)
{
	struct seat *seat = container_of(base, struct seat, base);
	if (libseat_switch_session(seat->libseat, number) < 0)
		seat->host->log(
			LAMINA_HAL_WARNING, "cannot switch to terminal %d: %s", number, strerror(errno));
}

static void seat_close(struct lamina_hal_device *device)
{
	struct seat *seat = container_of(device, struct seat, base.device);
	while (seat->grants)
		close_device(&seat->base, seat->grants->fd);
	seat->host->unwatch(seat->watch);
	libseat_close_seat(seat->libseat);
	free(seat);
}

/* Left to itself, libseat ends with its built-in daemon, which without root never grants the seat. */
static struct libseat *connect_to_daemon(struct seat *seat)
{
	static const struct libseat_seat_listener listener = { on_enable, on_disable };
	static const char *const daemons[] = { "seatd", "logind" };
	if (getenv("LIBSEAT_BACKEND"))
		return libseat_open_seat(&listener, seat);
	struct libseat *libseat = NULL;
	for (size_t i = 0; i < LENGTH(daemons) && !libseat; i++)
		if (setenv("LIBSEAT_BACKEND", daemons[i], 1) == 0)
			libseat = libseat_open_seat(&listener, seat);
	unsetenv("LIBSEAT_BACKEND");
	return libseat;
}

static struct lamina_hal_device *seat_open(const struct lamina_hal_host *host, char *error, size_t error_size)
{
	struct seat *seat = malloc(sizeof *seat);
	if (seat)
		*seat = (struct seat){ .base = { { sizeof seat->base.device, seat_close }, open_device,
					       close_device, switch_terminal, yield },
			.host = host };
	if (!seat || !(seat->libseat = connect_to_daemon(seat))) {
		snprintf(error, error_size, "neither seatd nor logind grants this user one");
		free(seat);
		return NULL;
	}
	/* What libseat has read already does not make its descriptor readable. */
	int result = libseat_dispatch(seat->libseat, 0);
	for (int64_t end = host->now() + PATIENCE;
		result >= 0 && !host->has_started && !seat->base.is_active && host->now() < end;)
		result = libseat_dispatch(seat->libseat, 100);
	if ((!seat->base.is_active && !host->has_started) ||
		!(seat->watch = host->watch(libseat_get_fd(seat->libseat), on_readable, seat))) {
		snprintf(error, error_size,
			"the session is not active; start Lamina on the terminal on screen");
		seat_close(&seat->base.device);
		return NULL;
	}
	host->log(LAMINA_HAL_INFO, "devices are opened through %s", libseat_seat_name(seat->libseat));
	return &seat->base.device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = HAL_KIND_SEAT,
	.id = "seat",
	.open = seat_open,
};
