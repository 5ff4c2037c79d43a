#include "compositor/supervisor/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define MINUTE (60 * SECOND)

/* One read takes all that a pipe holds by default. */
enum { LINES_A_MINUTE = 500, PIPE_SIZE = 65536, UNFINISHED_MILLISECONDS = 200 };

void relay_divert(int pipe)
{
	struct stat output, log;
	if (fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &log) == 0 &&
		output.st_dev == log.st_dev && output.st_ino == log.st_ino)
		dup2(pipe, STDOUT_FILENO);
	dup2(pipe, STDERR_FILENO);
	unsetenv("JOURNAL_STREAM");
	log_init("lamina");
}

void relay_init(struct relay *relay, const char *name, int pipe)
{
	*relay = (struct relay){ name, pipe };
	fcntl(pipe, F_SETFL, O_NONBLOCK);
	log_init("lamina");
}

static void end_line(struct relay *relay)
{
	relay->length -= relay->length && relay->line[relay->length - 1] == '\r';
	relay->line[relay->length] = '\0';
	if (relay->length && relay->lines <= LINES_A_MINUTE) {
		if (relay->lines++ < LINES_A_MINUTE)
			log_relay(relay->name, relay->line);
		else
			log_warning(
				"%s prints more than %d lines a minute, so the rest of this minute's are left out",
				relay->name, LINES_A_MINUTE);
	}
	relay->length = 0;
}

void relay_read(struct relay *relay)
{
	static char bytes[PIPE_SIZE];
	ssize_t count = relay->fd >= 0 ? read(relay->fd, bytes, sizeof bytes) : 0;
	if (count == 0 || (count < 0 && errno != EAGAIN))
		relay->fd = -1;
	if (!relay->lines || time_now() - relay->minute_began >= MINUTE) {
		relay->minute_began = time_now();
		relay->lines = 0;
	}
	for (ssize_t i = 0; i < count && relay->lines <= LINES_A_MINUTE; i++) {
		if (bytes[i] == '\n' || relay->length == sizeof relay->line - 1)
			end_line(relay);
		/* A tab would show as a question mark, and a zero would cut the line short. */
		if (bytes[i] != '\n')
			relay->line[relay->length++] = (char)(bytes[i] && bytes[i] != '\t' ? bytes[i] : ' ');
	}
}

void relay_drain(struct relay *relay)
{
	relay_read(relay);
	end_line(relay);
	log_report_dropped();
}

int relay_patience(const struct relay *relay)
{
	return relay->length || !log_report_dropped() ? UNFINISHED_MILLISECONDS : -1;
}
