#include "compositor/supervisor/x11.h"
#include "compositor/supervisor/channel.h"
#include "hal/base/log.h"
#include "hal/base/text.h"
#include "protocol/resource.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MAX_WINDOWS = 16, MESSAGE_SIZE = MAX_WINDOWS * 512 };

struct wl_signal x11_changed = EMPTY_SIGNAL(x11_changed), x11_answered = EMPTY_SIGNAL(x11_answered);

static void read_windows(struct x11 *x11, char *lines)
{
	for (x11->window_count = 0; x11->window_count < MAX_WINDOWS; x11->window_count++) {
		const char *id = strsep(&lines, "\n"), *name = strsep(&lines, "\n"),
			   *title = strsep(&lines, "\n");
		if (!id || !name || !title)
			break;
		struct x11_window *window = &x11->windows[x11->window_count];
		window->id = (uint32_t)strtoul(id, NULL, 10);
		text_copy_printable(window->name, sizeof window->name, name);
		text_copy_printable(window->title, sizeof window->title, title);
	}
	wl_signal_emit(&x11_changed, x11);
}

static void on_message(void *data)
{
	struct x11 *x11 = data;
	char message[MESSAGE_SIZE], *rest = message;
	pid_t sender;
	ssize_t length = channel_receive(x11->channel, message, sizeof message - 1, &sender);
	if (length == 0 || (length < 0 && errno != EAGAIN))
		x11_close(x11);
	if (length <= 0)
		return;
	message[length] = '\0';
	const char *word = strsep(&rest, "\n");
	if (strcmp(word, "server") == 0) {
		x11->server = sender;
	} else if (strcmp(word, "pong") == 0 || strcmp(word, "deaf") == 0) {
		x11->ping_answered = MAX(x11->ping_answered, x11->ping_sent);
		x11->ping_sent = 0;
		x11->is_deaf = word[0] == 'd';
		wl_signal_emit(&x11_answered, x11);
	} else if (strcmp(word, "runs") == 0) {
		x11->runs_command = true;
		wl_signal_emit(&x11_answered, x11);
	} else if (strcmp(word, "film") == 0 || strcmp(word, "still") == 0) {
		x11->plays_film = word[0] == 'f';
		wl_signal_emit(&x11_changed, x11);
	} else if (strcmp(word, "windows") == 0) {
		read_windows(x11, rest);
	}
}

int x11_open(struct x11 *x11)
{
	int ends[2] = { -1, -1 };
	if ((x11->windows = calloc(MAX_WINDOWS, sizeof *x11->windows)) && channel_open(ends) &&
		(x11->watch = watch_create(ends[0], on_message, x11))) {
		x11->channel = ends[0];
		return ends[1];
	}
	log_error("cannot start an X server: %s", strerror(errno));
	for (int i = 0; i < 2 && ends[i] >= 0; i++)
		close(ends[i]);
	x11_close(x11);
	return -1;
}

const char *x11_name_cookie_file(struct x11 *x11, const char *folder)
{
	uint64_t number = (uint64_t)time_now();
	if (asprintf(&x11->cookie_file, "%s/xauthority-%d-%" PRIx64, folder, (int)getpid(), number) < 0)
		x11->cookie_file = NULL;
	return x11->cookie_file;
}

void x11_close(struct x11 *x11)
{
	if (x11->watch) {
		watch_destroy(x11->watch);
		close(x11->channel);
	}
	if (x11->cookie_file)
		unlink(x11->cookie_file);
	free(x11->cookie_file);
	free(x11->windows);
	*x11 = (struct x11){ 0 };
}

static bool say(const struct x11 *x11, const char *word, uint32_t number)
{
	char message[32];
	int length = snprintf(message, sizeof message, "%s\n%" PRIu32, word, number);
	return x11->watch && send(x11->channel, message, (size_t)length, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

void x11_ping(struct x11 *x11)
{
	if (!x11->ping_sent && say(x11, "ping", 0))
		x11->ping_sent = time_now();
}

bool x11_force_size(struct x11 *x11, int32_t width, int32_t height)
{
	uint32_t size = width < 320 || height < 200
		? (uint32_t)MIN(width, INT16_MAX) << 16 | (uint32_t)MIN(height, INT16_MAX)
		: 0;
	if (size != x11->forced_size)
		say(x11, "size", size);
	return (x11->forced_size = size);
}

void x11_raise(const struct x11 *x11, uint32_t window)
{
	say(x11, "raise", window);
}

void x11_ask_to_close(const struct x11 *x11, uint32_t window)
{
	say(x11, "close", window);
}
