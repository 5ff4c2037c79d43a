#include "compositor/system/systemd.h"
#include "hal/base/text.h"
#include "hal/loop.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static struct lamina_hal_timer watchdog;
static int64_t watchdog_period;
static bool is_told;
static const char *(*find_obstacle)(void);

/* The protocol is one datagram, which is not worth linking libsystemd for. */
static bool notify(const char *message)
{
	const char *path = getenv("NOTIFY_SOCKET");
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	size_t length = path ? strlen(path) : 0;
	if (length == 0 || length >= sizeof address.sun_path)
		return false;
	memcpy(address.sun_path, path, length);
	if (path[0] == '@')
		address.sun_path[0] = '\0';
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0)
		return false;
	ssize_t sent = sendto(fd, message, strlen(message), MSG_NOSIGNAL, (struct sockaddr *)&address,
		(socklen_t)(offsetof(struct sockaddr_un, sun_path) + length));
	close(fd);
	return sent > 0;
}

static void feed_watchdog(void *data)
{
	const char *obstacle = find_obstacle();
	if (!obstacle)
		notify("WATCHDOG=1");
	/* Health that returns is told in time. */
	timer_set(&watchdog, time_now() + (obstacle ? MIN(watchdog_period, SECOND) : watchdog_period));
}

void systemd_ready(const char *(*obstacle)(void))
{
	find_obstacle = obstacle;
	notify("READY=1");
	is_told = getenv("NOTIFY_SOCKET");
	const char *microseconds = getenv("WATCHDOG_USEC"), *pid = getenv("WATCHDOG_PID");
	long long timeout = microseconds && (!pid || strtol(pid, NULL, 10) == getpid())
		? strtoll(microseconds, NULL, 10)
		: 0;
	watchdog_period = CLAMP(timeout, 0, INT32_MAX) * 1000 / 3;
	watchdog.expired = feed_watchdog;
	if (watchdog_period)
		feed_watchdog(NULL);
}

bool systemd_listens(void)
{
	return is_told;
}

void systemd_set_status(const char *line)
{
	static char last[400];
	char message[sizeof last];
	snprintf(message, sizeof message, "STATUS=%s", line);
	text_copy_printable(message, sizeof message, message);
	if (strcmp(message, last) != 0 && notify(message))
		memcpy(last, message, sizeof last);
}

void systemd_stopping(void)
{
	notify("STOPPING=1");
	is_told = false;
	timer_set(&watchdog, 0);
}
