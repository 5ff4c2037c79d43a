#include "compositor/supervisor/keeper.h"
#include "compositor/config/schema.h"
#include "compositor/supervisor/channel.h"
#include "compositor/supervisor/process_tree.h"
#include "compositor/supervisor/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* Without "lamina" in it, so that whoever kills the server by name leaves the keepers to clear up. */
#define NAME "app-keeper"
#define FLAG "--keep-process"
/* For a shell or the loader to find that the program, or a library, is missing. */
#define LOADING_TIME (200 * MILLISECOND)

enum { CHANNEL = STDIN_FILENO, OUTPUT = STDOUT_FILENO, KILL_MILLISECONDS = 20, KILL_ROUNDS = 8 };
/* A keeper's exit status. What confines it has others. */
enum { ALL_ENDED, NO_COMMAND, GAVE_UP = 100, CANNOT_LOAD = 127 };

struct order {
	enum keeper_order what;
	char line[MAX_CHECK_SIZE + 1];
};

/* After an upgrade, the libraries that this program needs may be gone. */
static bool cannot_load;
/* Those that have been killed may take this long to go. */
static int64_t strays_until;

/* In the keeper */

struct signalling {
	int signal;
	pid_t group; /* that has had it */
};

static void signal_one(const struct process *process, pid_t branch, void *data)
{
	const struct signalling *signalling = data;
	/* A group is killed at once, so that none of it escapes by forking. */
	if (signalling->signal == SIGKILL && process->group > 1 && process->group != getpid())
		kill(-process->group, SIGKILL);
	if (process->group != signalling->group)
		kill(process->pid, signalling->signal);
}

static void signal_all(pid_t command, int signal)
{
	process_tree_visit(signal_one,
		&(struct signalling){ signal, command && kill(-command, signal) == 0 ? command : 0 });
}

static void report(int channel, struct keeper_report news)
{
	send(channel, &news, sizeof news, MSG_NOSIGNAL);
}

struct kept {
	pid_t command;   /* 0 once it has ended */
	int64_t runs_at; /* when KEEPER_RUNS is due, or 0 */
	int64_t kill_at; /* or 0 */
	struct check check;
	struct relay relay;
};

static void on_command_ended(struct kept *kept, int status)
{
	if (kept->runs_at && status != W_EXITCODE(126, 0) && status != W_EXITCODE(127, 0))
		report(CHANNEL, (struct keeper_report){ KEEPER_RUNS });
	report(CHANNEL, (struct keeper_report){ KEEPER_EXITED, status });
	/* The id is free for another once the group is empty. */
	kept->command = 0;
	kept->runs_at = 0;
}

/* Exits if no child is left. */
static void reap_children(struct kept *kept)
{
	int status;
	for (pid_t child; (child = waitpid(-1, &status, WNOHANG | __WALL)) != 0;) {
		if (child < 0 || child == kept->command)
			relay_drain(&kept->relay);
		if (child < 0)
			_exit(ALL_ENDED);
		if (child == kept->command) {
			on_command_ended(kept, status);
		} else if (child == kept->check.pid) {
			struct keeper_report news = { KEEPER_CHECKED };
			check_finish(&kept->check, status, news.verdict);
			report(CHANNEL, news);
		}
	}
}

/* Returns the milliseconds until there is more to do, or -1. */
static int do_what_is_due(struct kept *kept)
{
	int64_t now = time_now();
	if (kept->kill_at && now > kept->kill_at + KEEPER_LONGEST_END - KEEPER_GRACE)
		_exit(GAVE_UP);
	if (kept->kill_at && now >= kept->kill_at)
		signal_all(kept->command, SIGKILL);
	if (kept->check.deadline && now >= kept->check.deadline)
		check_give_up(&kept->check);
	if (kept->runs_at && now >= kept->runs_at) {
		kept->runs_at = 0;
		report(CHANNEL, (struct keeper_report){ KEEPER_RUNS });
	}
	int patience = kept->kill_at ? KILL_MILLISECONDS : relay_patience(&kept->relay);
	int64_t due = kept->runs_at ? kept->runs_at : kept->check.deadline;
	return due && patience < 0 ? (int)((due - now) / MILLISECOND) + 1 : patience;
}

/* Returns false once the server is gone. */
static bool obey(struct kept *kept)
{
	struct order order = { KEEPER_TERMINATE };
	bool is_heard = recv(CHANNEL, &order, sizeof order - 1, MSG_DONTWAIT) > 0;
	struct keeper_report news = { KEEPER_CHECKED };
	if (order.what == KEEPER_KILL) {
		kept->kill_at = time_now();
	} else if (order.what == KEEPER_CHECK) {
		if (kept->command && !kept->check.pid &&
			!check_start(&kept->check, order.line, kept->command, news.verdict))
			report(CHANNEL, news);
	} else if (order.what == KEEPER_PAUSE || order.what == KEEPER_GO_ON) {
		signal_all(kept->command, order.what == KEEPER_PAUSE ? SIGSTOP : SIGCONT);
	} else if (!kept->kill_at) {
		signal_all(kept->command, SIGTERM);
		signal_all(kept->command, SIGCONT);
		kept->kill_at = time_now() + KEEPER_GRACE;
	}
	return is_heard;
}

static _Noreturn void keep(pid_t command, const char *name)
{
	prctl(PR_SET_NAME, NAME);
	sigset_t children;
	sigemptyset(&children);
	sigaddset(&children, SIGCHLD);
	struct kept kept = { command, time_now() + LOADING_TIME };
	relay_init(&kept.relay, name, OUTPUT);
	struct pollfd fds[] = { { CHANNEL, POLLIN },
		{ signalfd(-1, &children, SFD_NONBLOCK | SFD_CLOEXEC), POLLIN }, { OUTPUT, POLLIN } };
	for (;;) {
		reap_children(&kept);
		int patience = do_what_is_due(&kept);
		fds[2].fd = kept.relay.fd;
		if (poll(fds, LENGTH(fds), fds[1].fd < 0 ? KILL_MILLISECONDS : patience) == 0)
			relay_drain(&kept.relay);
		else if (fds[2].revents)
			relay_read(&kept.relay);
		struct signalfd_siginfo signal;
		while (read(fds[1].fd, &signal, sizeof signal) > 0)
			continue;
		if (fds[0].revents && !obey(&kept))
			fds[0].fd = -1;
	}
}

void keeper_resume(int argc, char **argv)
{
	if (argc == 4 && strcmp(argv[1], FLAG) == 0)
		keep((pid_t)strtol(argv[2], NULL, 10), argv[3]);
}

static void close_all_but(int channel, int output)
{
	dup2(channel, CHANNEL);
	dup2(output, OUTPUT);
	if (syscall(SYS_close_range, 3U, ~0U, 0U) != 0)
		for (int fd = 3; fd < 1024; fd++)
			close(fd);
}

static void block_signals(void)
{
	sigset_t all;
	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, NULL);
}

void keeper_become(int channel, const struct keeping *keeping)
{
	block_signals();
	setsid();
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	/* Or the app could take its descriptors, and with them the log. */
	if (keeping->is_confined)
		prctl(PR_SET_DUMPABLE, 0);
	int output[2], loading[2];
	pid_t command = pipe2(output, O_CLOEXEC) == 0 && pipe2(loading, O_CLOEXEC) == 0 ? fork() : -1;
	if (command < 0) {
		log_error("cannot start %s: %s", keeping->name, strerror(errno));
		_exit(NO_COMMAND);
	}
	if (command == 0) {
		setsid();
		report(channel, (struct keeper_report){ KEEPER_STARTED });
		if (keeping->relays_output)
			relay_divert(output[1]);
		keeping->run(keeping->data);
		_exit(1);
	}
	/* It is closed once the program has been loaded, or cannot be. */
	close(loading[1]);
	poll(&(struct pollfd){ loading[0], POLLIN }, 1, 1000);
	close_all_but(channel, output[0]);
	if (keeping->files)
		setrlimit(RLIMIT_NOFILE, keeping->files);
	/* A mere fork would pin all the memory that the server has now, that of its clients too. The program
	 * is the loader if that was started by hand. */
	char number[16];
	snprintf(number, sizeof number, "%d", (int)command);
	bool starts_anew = !keeping->is_confined && getauxval(AT_BASE) && !cannot_load;
	int program = starts_anew ? open("/proc/self/exe", O_RDONLY | O_CLOEXEC) : -1;
	if (program >= 0)
		fexecve(program, (char *[]){ NAME, FLAG, number, (char *)keeping->name, NULL }, environ);
	keep(command, keeping->name);
}

/* In the server */

bool keeper_start(struct keeper *keeper, void (*begin)(int channel, const void *data), const void *data)
{
	int ends[2];
	if (!channel_open(ends))
		return false;
	pid_t pid = fork();
	if (pid == 0) {
		block_signals();
		begin(ends[1], data);
		_exit(NO_COMMAND);
	}
	int cause = errno;
	close(ends[1]);
	if (pid < 0)
		close(ends[0]);
	else
		*keeper = (struct keeper){ pid, ends[0] };
	errno = cause;
	return pid > 0;
}

void keeper_order(const struct keeper *keeper, enum keeper_order order)
{
	send(keeper->channel, &order, sizeof order, MSG_DONTWAIT | MSG_NOSIGNAL);
}

bool keeper_order_check(const struct keeper *keeper, const char *line)
{
	struct order order = { KEEPER_CHECK };
	snprintf(order.line, sizeof order.line, "%s", line);
	return send(keeper->channel, &order, sizeof order, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

struct keeper_report keeper_read(const struct keeper *keeper)
{
	struct keeper_report news;
	pid_t sender;
	ssize_t length = channel_receive(keeper->channel, &news, sizeof news, &sender);
	/* An order that came too late to be read is reported first, and once. */
	if (length < 0 && errno == ECONNRESET)
		length = channel_receive(keeper->channel, &news, sizeof news, &sender);
	news.verdict[sizeof news.verdict - 1] = '\0';
	if (length == sizeof news)
		return news.news == KEEPER_STARTED ? (struct keeper_report){ KEEPER_STARTED, sender } : news;
	return (struct keeper_report){ length < 0 && errno == EAGAIN ? KEEPER_NO_NEWS : KEEPER_CLOSED };
}

void keeper_abandon(const struct keeper *keeper)
{
	kill(keeper->pid, SIGKILL);
}

struct strays {
	bool (*is_keeper)(pid_t pid);
	uint64_t since;
	bool found;
};

/* The server may have children that it never started, but those are older. */
static void kill_stray(const struct process *process, pid_t branch, void *data)
{
	struct strays *strays = data;
	struct process head;
	if (!strays->is_keeper(branch) && process_read(branch, &head) && head.started >= strays->since)
		strays->found |= kill(process->pid, SIGKILL) == 0;
}

bool keeper_reap(struct keeper *keeper, bool (*is_keeper)(pid_t pid))
{
	struct process own;
	bool is_known = process_read(keeper->pid, &own);
	int status = 0;
	waitpid(keeper->pid, &status, 0);
	close(keeper->channel);
	*keeper = (struct keeper){ 0 };
	cannot_load |= WIFEXITED(status) && WEXITSTATUS(status) == CANNOT_LOAD;
	if (WIFEXITED(status) && (WEXITSTATUS(status) == ALL_ENDED || WEXITSTATUS(status) == GAVE_UP))
		return WEXITSTATUS(status) == ALL_ENDED;
	/* What it kept has fallen to the server. */
	strays_until = time_now() + KEEPER_LONGEST_END;
	for (int round = 0; is_known && round < KILL_ROUNDS; round++) {
		struct strays strays = { is_keeper, own.started };
		process_tree_visit(kill_stray, &strays);
		if (!strays.found)
			break;
	}
	return true;
}

bool keepers_may_have_strays(void)
{
	siginfo_t dead = { 0 };
	return time_now() < strays_until ||
		(waitid(P_ALL, 0, &dead, WEXITED | WNOHANG | WNOWAIT) == 0 && dead.si_pid);
}
