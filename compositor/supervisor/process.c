#include "compositor/supervisor/process.h"
#include "compositor/config/command_line.h"
#include "compositor/system/sockets.h"
#include "hal/base/log.h"
#include "hal/module.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libgen.h>
#include <limits.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct rlimit inherited_files;

void process_init(void)
{
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	getrlimit(RLIMIT_NOFILE, &inherited_files);
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ inherited_files.rlim_max, inherited_files.rlim_max });
}

static void set_environment(const struct pair *pair)
{
	if (!pair)
		return;
	set_environment(pair->next);
	putenv((char *)pair->text);
}

static bool become(const struct passwd *user, const char *socket)
{
	char folder[PATH_MAX];
	snprintf(folder, sizeof folder, "%s", socket);
	setenv("WAYLAND_DISPLAY", strrchr(socket, '/') + 1, 1);
	setenv("XDG_RUNTIME_DIR", dirname(folder), 1);
	setenv("HOME", user->pw_dir, 1);
	setenv("USER", user->pw_name, 1);
	setenv("LOGNAME", user->pw_name, 1);
	return initgroups(user->pw_name, user->pw_gid) == 0 && setgid(user->pw_gid) == 0 &&
		setuid(user->pw_uid) == 0 && (chdir(user->pw_dir) == 0 || chdir("/") == 0);
}

static void prepare_environment(const struct launch *launch)
{
	static const char *const ours[] = { "DISPLAY", "WAYLAND_SOCKET", "NOTIFY_SOCKET", "WATCHDOG_USEC",
		"WATCHDOG_PID" };
	for (size_t i = 0; i < LENGTH(ours); i++)
		unsetenv(ours[i]);
	/* What makes toolkits choose by themselves. An X11 app keeps WAYLAND_DISPLAY, for laminactl. */
	bool is_x11 = launch->x11_channel >= 0;
	setenv("XDG_SESSION_TYPE", is_x11 ? "x11" : "wayland", 1);
	setenv("QT_QPA_PLATFORM", is_x11 ? "xcb" : "wayland", is_x11);
	setenv("MOZ_ENABLE_WAYLAND", is_x11 ? "0" : "1", is_x11);
	if (is_x11) {
		setenv("GDK_BACKEND", "x11", 1);
		setenv("SDL_VIDEODRIVER", "x11", 1);
	}
	char admin[PATH_MAX];
	snprintf(admin, sizeof admin, "%s.admin", getenv("WAYLAND_DISPLAY"));
	if (launch->trusted)
		setenv("WAYLAND_DISPLAY", admin, 1);
}

static void prepare_descriptors(const struct launch *launch)
{
	int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
	if (isatty(STDIN_FILENO) && nothing >= 0)
		dup2(nothing, STDIN_FILENO);
	if (launch->output_to_error)
		dup2(STDERR_FILENO, STDOUT_FILENO);
	/* Ours are close-on-exec already; this is for those that a library or our parent left open. */
	const unsigned close_on_exec = 1U << 2;
	if (syscall(SYS_close_range, 3U, ~0U, close_on_exec) != 0)
		for (int fd = 3; fd < 1024; fd++)
			fcntl(fd, F_SETFD, FD_CLOEXEC);
	setrlimit(RLIMIT_NOFILE, &inherited_files);
}

struct child {
	const struct launch *launch;
	const struct passwd *user;
	const char *socket; /* if it is another user */
};

static _Noreturn void run(const char *program, char *const *arguments)
{
	execvp(program, arguments);
	log_error("cannot run %s: %s", program, strerror(errno));
	_exit(errno == ENOENT ? 127 : 126);
}

static _Noreturn void run_under_x11(int channel, char *const *arguments)
{
	size_t count = 0;
	while (arguments[count++])
		continue;
	char path[PATH_MAX], number[16], **all = calloc(count + 2, sizeof *all);
	if (!module_find_file("x11-session", path)) {
		log_error("X11 needs %s, which has been left out of the build", path);
		_exit(127);
	}
	if (!all)
		_exit(126);
	fcntl(channel, F_SETFD, 0);
	snprintf(number, sizeof number, "%d", channel);
	all[0] = "x11-session";
	all[1] = number;
	memcpy(all + 2, arguments, count * sizeof *all);
	run(path, all);
}

static void run_child(const void *data)
{
	const struct child *child = data;
	const struct launch *launch = child->launch;
	sigset_t none;
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGXFSZ, SIG_DFL);
	prepare_environment(launch);
	prepare_descriptors(launch);
	if (child->socket && !become(child->user, child->socket)) {
		log_error("cannot become %s: %s", child->user->pw_name, strerror(errno));
		_exit(126);
	}
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	set_environment(launch->settings->environment);
	char *const *arguments = launch->arguments
		? launch->arguments
		: command_line_words(launch->settings->command, getenv("PATH"));
	if (!arguments)
		_exit(126);
	if (launch->x11_channel >= 0)
		run_under_x11(launch->x11_channel, arguments);
	run(arguments[0], arguments);
}

bool process_start(const struct launch *launch, struct keeper *keeper)
{
	const char *name = launch->settings->user;
	const struct passwd *user = name ? getpwnam(name) : NULL;
	const char *socket = NULL;
	if (name && (!user || (user->pw_uid != geteuid() && geteuid() != 0))) {
		log_error("cannot run %s as %s: %s", launch->name, name,
			user ? "that needs Lamina to run as root" : "there is no such user");
		return false;
	}
	if (user && user->pw_uid != geteuid() &&
		!(socket = sockets_open_for(user->pw_uid, user->pw_gid, launch->trusted)))
		return false;
	if (keeper_start(keeper, launch->name, run_child, &(struct child){ launch, user, socket }))
		return true;
	log_error("cannot start %s: %s", launch->name, strerror(errno));
	return false;
}
