#include "compositor/supervisor/x11.h"
#include "hal/base/log.h"
#include "hal/base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

struct wl_signal x11_changed = { { &x11_changed.listener_list, &x11_changed.listener_list } };

static void on_message(void *data)
{
	struct x11 *x11 = data;
	char message[512], *rest = message;
	ssize_t length = recv(x11->channel, message, sizeof message - 1, MSG_DONTWAIT);
	if (length == 0 || (length < 0 && errno != EAGAIN))
		x11_close(x11);
	if (length <= 0)
		return;
	message[length] = '\0';
	const char *word = strsep(&rest, "\n"), *first = strsep(&rest, "\n");
	if (strcmp(word, "server") == 0 && first) {
		x11->server = (pid_t)strtol(first, NULL, 10);
	} else if (strcmp(word, "pong") == 0) {
		x11->ping_sent = 0;
	} else if (strcmp(word, "window") == 0) {
		if ((x11->has_window = rest)) {
			text_copy_printable(x11->name, sizeof x11->name, first);
			text_copy_printable(x11->title, sizeof x11->title, rest);
		}
		wl_signal_emit(&x11_changed, x11);
	}
}

int x11_open(struct x11 *x11)
{
	int ends[2] = { -1, -1 };
	x11_close(x11);
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0 &&
		(x11->watch = watch_create(ends[0], on_message, x11))) {
		x11->channel = ends[0];
		return ends[1];
	}
	log_error("cannot start an X server: %s", strerror(errno));
	for (int i = 0; i < 2 && ends[i] >= 0; i++)
		close(ends[i]);
	return -1;
}

void x11_close(struct x11 *x11)
{
	if (x11->watch) {
		watch_destroy(x11->watch);
		close(x11->channel);
	}
	*x11 = (struct x11){ 0 };
}

static bool say(const struct x11 *x11, const char *word)
{
	return x11->watch && send(x11->channel, word, strlen(word), MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

int64_t x11_ping(struct x11 *x11)
{
	if (x11->ping_sent)
		return time_now() - x11->ping_sent;
	if (say(x11, "ping"))
		x11->ping_sent = time_now();
	return 0;
}

void x11_ask_to_close(const struct x11 *x11)
{
	say(x11, "close");
}
