/* x11-session CHANNEL COOKIE-FILE COMMAND...: starts Xwayland and a window manager, runs the command on them,
 * and ends as that does. The server starts it, and the two exchange messages of one or more lines on the
 * descriptor:
 *
 *   to the server     server (from that process) | runs (the command) | pong | deaf | film | still |
 *                     windows [ID NAME TITLE]... (active first)
 *   from the server   ping 0 | raise ID | close ID (0 is the active one) | size WIDTH*65536+HEIGHT, or 0 */
#include "clients/x11/films.h"
#include "clients/x11/screen.h"
#include "hal/base/log.h"

#include <X11/Xauth.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define START_TIME (60 * SECOND)

enum { COOKIE_SIZE = 16, NOT_FOUND = 127, LOADING_MILLISECONDS = 50 };
enum part { SERVER, MANAGER, COMMAND, PARTS };

static const char *const packages[] = { "xwayland", "matchbox-window-manager" };

static struct {
	int channel, signals;
	int chatter[2]; /* what Xwayland and the window manager say matters only if they fail */
	char last_words[512];
	char *authority;
	pid_t pids[PARTS];
	const char *names[PARTS];
	struct x_screen screen;
	struct x_films films;
} session;

static void listen_to_chatter(void)
{
	char text[4096];
	for (ssize_t length; (length = read(session.chatter[0], text, sizeof text)) > 0;) {
		size_t kept = MIN((size_t)length, sizeof session.last_words - 1);
		memcpy(session.last_words, text + (size_t)length - kept, kept);
		session.last_words[kept] = '\0';
	}
}

/* Xwayland is waited for, so that it removes its socket. */
static _Noreturn void finish(int wait_status)
{
	if (session.pids[MANAGER])
		kill(session.pids[MANAGER], SIGKILL);
	if (session.pids[SERVER] && kill(session.pids[SERVER], SIGINT) == 0) {
		alarm(1);
		unlink(session.authority);
		waitpid(session.pids[SERVER], NULL, 0);
	}
	unlink(session.authority);
	if (WIFSIGNALED(wait_status)) {
		sigset_t none;
		sigemptyset(&none);
		setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 });
		sigprocmask(SIG_SETMASK, &none, NULL);
		raise(WTERMSIG(wait_status));
	}
	exit(WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 1);
}

static _Noreturn void fail(const char *what)
{
	log_error("cannot %s: %s", what, strerror(errno));
	finish(W_EXITCODE(1, 0));
}

static void start(enum part part, char *const *arguments)
{
	session.names[part] = arguments[0];
	pid_t pid = fork();
	if (pid < 0)
		fail("start a process");
	if ((session.pids[part] = pid))
		return;
	/* At the end all get SIGTERM at once, and the command must still have its display. */
	sigset_t blocked;
	sigemptyset(&blocked);
	int error = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3);
	if (part != COMMAND) {
		sigaddset(&blocked, SIGTERM);
		dup2(session.chatter[1], STDOUT_FILENO);
		dup2(session.chatter[1], STDERR_FILENO);
	}
	sigprocmask(SIG_SETMASK, &blocked, NULL);
	if (part == SERVER)
		send(session.channel, "server", strlen("server"), MSG_NOSIGNAL);
	execvp(arguments[0], arguments);
	int cause = errno;
	dup2(error, STDERR_FILENO);
	if (cause == ENOENT && part != COMMAND)
		log_error("X11 needs the program %s; on Debian or Ubuntu, install the package %s",
			arguments[0], packages[part]);
	else
		log_error("cannot run %s: %s", arguments[0], strerror(cause));
	_exit(cause == ENOENT ? NOT_FOUND : 126);
}

static void on_ended(enum part part, int wait_status)
{
	session.pids[part] = 0;
	if (part == COMMAND || wait_status == W_EXITCODE(NOT_FOUND, 0))
		finish(wait_status);
	listen_to_chatter();
	for (char *end = session.last_words; (end = strchr(end, '\n'));)
		*end = ' ';
	log_error("%s has ended%s%s", session.names[part], *session.last_words ? "; X last said: " : "",
		session.last_words);
	finish(W_EXITCODE(1, 0));
}

static void handle_signals(void)
{
	struct signalfd_siginfo signal;
	while (read(session.signals, &signal, sizeof signal) > 0)
		if (signal.ssi_signo == SIGTERM && !session.pids[COMMAND])
			finish(W_EXITCODE(0, SIGTERM));
	int status;
	for (enum part part = 0; part < PARTS; part++)
		if (session.pids[part] && waitpid(session.pids[part], &status, WNOHANG) > 0)
			on_ended(part, status);
}

enum { AWAITED = 3 };

/* Returns false once it is `until`, which may be 0 for never. The first descriptors are the caller's, and may
 * be -1. */
static bool await_any(struct pollfd awaited[AWAITED], int64_t until)
{
	struct pollfd fds[] = { awaited[0], awaited[1], awaited[2], { session.signals, POLLIN },
		{ session.chatter[0], POLLIN } };
	int ready = poll(fds, LENGTH(fds), until ? (int)(MAX(until - time_now(), 0) / MILLISECOND) + 1 : -1);
	memcpy(awaited, fds, AWAITED * sizeof *fds);
	listen_to_chatter();
	handle_signals();
	return ready != 0;
}

/* While that part starts. Returns whether `fd` is readable. */
static bool await(int fd, int64_t until, enum part part)
{
	struct pollfd awaited[AWAITED] = { { fd, POLLIN }, { -1 }, { -1 } };
	if (!await_any(awaited, until)) {
		log_error("%s does not come up", session.names[part]);
		finish(W_EXITCODE(1, 0));
	}
	return awaited[0].revents;
}

/* Only who can read this file may connect. It holds for any display, since the number is not yet known. */
static void write_authority(void)
{
	char cookie[COOKIE_SIZE], kind[] = "MIT-MAGIC-COOKIE-1";
	int fd = open(session.authority, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	FILE *file = fd >= 0 ? fdopen(fd, "w") : NULL;
	Xauth entry = { .family = FamilyWild,
		.address = "",
		.number = "",
		.name_length = sizeof kind - 1,
		.name = kind,
		.data_length = sizeof cookie,
		.data = cookie };
	if (!file || getrandom(cookie, sizeof cookie, 0) != sizeof cookie || !XauWriteAuth(file, &entry) ||
		fclose(file) != 0)
		fail("write the X server's cookie");
	setenv("XAUTHORITY", session.authority, 1);
}

static void start_server(void)
{
	int ready[2];
	char descriptor[16], display[16] = ":";
	if (pipe2(ready, O_CLOEXEC) != 0 || fcntl(ready[1], F_SETFD, 0) != 0)
		fail("make a pipe");
	snprintf(descriptor, sizeof descriptor, "%d", ready[1]);
	start(SERVER,
		(char *[]){ "Xwayland", "-displayfd", descriptor, "-auth", session.authority, "-nolisten",
			"tcp", "-noreset", "-shm", "-s", "0", NULL });
	close(ready[1]);
	int64_t until = time_now() + START_TIME;
	/* Once it has hung up, its end will tell why. */
	for (int fd = ready[0]; !strchr(display, '\n');)
		if (await(fd, until, SERVER) &&
			read(fd, display + strlen(display), sizeof display - 1 - strlen(display)) <= 0)
			fd = -1;
	close(ready[0]);
	*strchr(display, '\n') = '\0';
	setenv("DISPLAY", display, 1);
}

/* Returns false if it has said nothing. */
static bool obey_the_server(void)
{
	char message[32] = "", *rest = message;
	ssize_t length = recv(session.channel, message, sizeof message - 1, MSG_DONTWAIT);
	const char *order = strsep(&rest, "\n");
	uint32_t number = rest ? (uint32_t)strtoul(rest, NULL, 10) : 0;
	if (length == 0)
		session.channel = -1;
	else if (strcmp(order, "ping") == 0)
		x_screen_ping(&session.screen);
	else if (strcmp(order, "raise") == 0)
		x_screen_raise_window(&session.screen, number);
	else if (strcmp(order, "close") == 0)
		x_screen_close_window(&session.screen, number);
	else if (strcmp(order, "size") == 0 && number)
		x_screen_resize(&session.screen, (uint16_t)(number >> 16), (uint16_t)number);
	return length > 0;
}

static void start_manager(void)
{
	errno = ECONNREFUSED;
	if (!x_screen_open(&session.screen, session.channel))
		fail("connect to Xwayland");
	while (obey_the_server())
		continue;
	/* Its own shortcuts would close windows and start a terminal. */
	start(MANAGER,
		(char *[]){
			"matchbox-window-manager", "-use_titlebar", "no", "-kbdconfig", "/dev/null", NULL });
	for (int64_t until = time_now() + START_TIME;;) {
		int fd = x_screen_review(&session.screen);
		if (session.screen.manager)
			return;
		await(fd, until, MANAGER);
	}
}

/* The pipe closes once the program is loaded, and a shell then needs a moment to miss its own. */
static void start_command(char *const *arguments)
{
	int loading[2];
	if (pipe2(loading, O_CLOEXEC) != 0)
		fail("make a pipe");
	start(COMMAND, arguments);
	close(loading[1]);
	poll(&(struct pollfd){ loading[0], POLLIN }, 1, -1);
	close(loading[0]);
	poll(&(struct pollfd){ session.signals, POLLIN }, 1, LOADING_MILLISECONDS);
	siginfo_t end = { 0 };
	waitid(P_PID, (id_t)session.pids[COMMAND], &end, WEXITED | WNOHANG | WNOWAIT);
	if (end.si_code != CLD_EXITED || (end.si_status != 126 && end.si_status != NOT_FOUND))
		send(session.channel, "runs", strlen("runs"), MSG_NOSIGNAL);
}

static void on_alarm(int number) {}

int main(int argc, char **argv)
{
	log_init("lamina");
	if (argc < 4 || fcntl(session.channel = (int)strtol(argv[1], NULL, 10), F_SETFD, FD_CLOEXEC) != 0) {
		log_error("x11-session is started by the server; use lamina --x11");
		return 2;
	}
	session.authority = argv[2];
	sigset_t handled;
	sigemptyset(&handled);
	sigaddset(&handled, SIGCHLD);
	sigaddset(&handled, SIGTERM);
	sigaddset(&handled, SIGPIPE);
	sigprocmask(SIG_BLOCK, &handled, NULL);
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	if ((session.signals = signalfd(-1, &handled, SFD_CLOEXEC | SFD_NONBLOCK)) < 0 ||
		pipe2(session.chatter, O_CLOEXEC | O_NONBLOCK) != 0)
		fail("make a descriptor");
	write_authority();
	start_server();
	start_manager();
	x_screen_park_pointer(&session.screen);
	x_films_open(&session.films, session.screen.connection, session.channel);
	start_command(argv + 3);
	for (;;) {
		int64_t until;
		int films = x_films_review(&session.films, &until);
		struct pollfd awaited[AWAITED] = { { session.channel, POLLIN },
			{ x_screen_review(&session.screen), POLLIN }, { films, POLLIN } };
		int64_t reminder = session.screen.reminder;
		await_any(awaited, until && reminder ? MIN(until, reminder) : MAX(until, reminder));
		if (awaited[0].revents)
			obey_the_server();
	}
}
