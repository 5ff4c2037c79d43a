#include "hal/base/log.h"
#include "hal/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BURST = 20, WINDOW_SECONDS = 10 };

/* One call site, known by the address of its format. */
struct site {
	const char *format;
	int64_t window_start;
	unsigned lines;
};

static struct {
	const char *program;
	enum lamina_hal_log_level level;
	int fd;
	bool is_socket, is_journal, has_all_warnings;
	unsigned dropped;
	struct site sites[64];
} state = { .program = "lamina", .level = LAMINA_HAL_INFO, .fd = STDERR_FILENO };

void log_init(const char *program)
{
	state.program = program;
	state.fd = STDERR_FILENO;
	state.dropped = 0;
	memset(state.sites, 0, sizeof state.sites);
	struct stat status;
	if (fstat(STDERR_FILENO, &status) != 0)
		return;
	state.is_socket = S_ISSOCK(status.st_mode);
	state.is_journal = state.is_socket && getenv("JOURNAL_STREAM");
	if (S_ISFIFO(status.st_mode) || S_ISCHR(status.st_mode)) {
		/* O_NONBLOCK on the inherited descriptor would reach our children and our parent too. */
		int own = open("/proc/self/fd/2", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
		if (own >= 0)
			state.fd = own;
	}
}

void log_all_warnings(void)
{
	state.has_all_warnings = true;
}

void log_set_level(enum lamina_hal_log_level level)
{
	state.level = level;
}

static bool emit(const char *source, enum lamina_hal_log_level level, const char *message)
{
	static const char *const names[] = { "error: ", "warning: ", "", "debug: " };
	static const char *const priorities[] = { "<3>", "<4>", "<6>", "<7>" };
	char line[LOG_LINE_SIZE + 128];
	snprintf(line, sizeof line, "%s%s: %s%s\n", state.is_journal ? priorities[level] : "", source,
		names[level], message);
	if (state.has_all_warnings)
		return write(STDERR_FILENO, line, strlen(line)) > 0;
	if (state.is_socket)
		return send(state.fd, line, strlen(line), MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
	struct pollfd writable = { .fd = state.fd, .events = POLLOUT };
	return poll(&writable, 1, 0) == 1 && write(state.fd, line, strlen(line)) > 0;
}

/* One that floods must not push out another's count, nor its own. */
static struct site *site_of(const char *format)
{
	struct site *oldest = state.sites;
	for (struct site *site = state.sites; site < state.sites + LENGTH(state.sites); site++) {
		if (site->format == format)
			return site;
		oldest = site->window_start < oldest->window_start ? site : oldest;
	}
	return oldest;
}

static bool within_rate(const char *format)
{
	struct site *site = site_of(format);
	int64_t now = time_now();
	if (site->format != format || now - site->window_start > WINDOW_SECONDS * SECOND)
		*site = (struct site){ .format = format, .window_start = now };
	return ++site->lines <= BURST;
}

bool log_report_dropped(void)
{
	char message[64];
	if (!state.dropped)
		return true;
	snprintf(message, sizeof message, "%u lines of the log were dropped", state.dropped);
	if (emit(state.program, LAMINA_HAL_WARNING, message))
		state.dropped = 0;
	return !state.dropped;
}

void log_write_list(enum lamina_hal_log_level level, const char *format, va_list arguments)
{
	bool is_wanted = state.has_all_warnings && (unsigned)level <= LAMINA_HAL_WARNING;
	if (!is_wanted && (unsigned)level > (unsigned)state.level)
		return;
	if (!is_wanted && state.level != LAMINA_HAL_DEBUG && !within_rate(format)) {
		state.dropped++;
		return;
	}
	int saved_errno = errno;
	char message[LOG_LINE_SIZE];
	log_report_dropped();
	vsnprintf(message, sizeof message, format, arguments);
	size_t length = strlen(message);
	if (length > 0 && message[length - 1] == '\n')
		message[length - 1] = '\0';
	text_copy_printable(message, sizeof message, message);
	state.dropped += !emit(state.program, level, message);
	errno = saved_errno;
}

void log_relay(const char *source, const char *text)
{
	char message[LOG_LINE_SIZE];
	text_copy_printable(message, sizeof message, text);
	log_report_dropped();
	state.dropped += !emit(source, LAMINA_HAL_INFO, message);
}

void log_write(enum lamina_hal_log_level level, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	log_write_list(level, format, arguments);
	va_end(arguments);
}
