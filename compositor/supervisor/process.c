#include "compositor/supervisor/process.h"
#include "compositor/config/command_line.h"
#include "compositor/config/config.h"
#include "compositor/supervisor/confinement.h"
#include "compositor/supervisor/program.h"
#include "compositor/system/sockets.h"
#include "hal/base/log.h"
#include "hal/module.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#define CONFINED_FLAG "--keep-confined"

enum { NUMBER_SIZE = 16 };

static struct rlimit inherited_files;

void process_init(void)
{
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	getrlimit(RLIMIT_NOFILE, &inherited_files);
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ inherited_files.rlim_max, inherited_files.rlim_max });
}

struct child {
	const struct launch *launch;
	const char *socket;      /* if it is another user */
	const char *cookie_file; /* if it is an X11 app */
};

static void set_variable(const char *name, const char *value, void *data)
{
	setenv(name, value, 1);
}

/* In the keeper, which passes it on to the command and to each check. */
static void prepare_environment(const struct child *child)
{
	const struct launch *launch = child->launch;
	static const char *const ours[] = { "DISPLAY", "WAYLAND_SOCKET", "NOTIFY_SOCKET", "WATCHDOG_USEC",
		"WATCHDOG_PID", "LAMINA_CONFINE", "LAMINA_UNTRUSTED" };
	for (size_t i = 0; i < LENGTH(ours); i++)
		unsetenv(ours[i]);
	config_list_environment(set_variable, NULL);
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
	program_hold(launch->settings->environment, launch->settings->user, child->socket);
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
}

/* Leaves the descriptor open in the next program, and returns its number as a word. */
static char *pass_on(int fd, char word[NUMBER_SIZE])
{
	fcntl(fd, F_SETFD, 0);
	snprintf(word, NUMBER_SIZE, "%d", fd);
	return word;
}

/* What to run: the command, or x11-session around it. Exits if it cannot be put together. */
static char *const *find_arguments(const struct child *child)
{
	const struct launch *launch = child->launch;
	const char *path = pair_find(launch->settings->environment, "PATH");
	char *const *arguments = launch->arguments
		? launch->arguments
		: command_line_words(launch->settings->command, path ? path : getenv("PATH"));
	static char session[PATH_MAX], channel[NUMBER_SIZE];
	if (child->cookie_file && !module_find_file("x11-session", session)) {
		log_error("X11 needs %s, which has been left out of the build", session);
		_exit(127);
	}
	if (arguments && child->cookie_file)
		arguments = words_join((char *[]){ session, pass_on(launch->x11_channel, channel),
					       (char *)child->cookie_file, NULL },
			arguments);
	if (!arguments)
		_exit(126);
	return arguments;
}

static void run_confined(const void *arguments)
{
	program_release();
	program_run(arguments);
}

static void run_child(const void *data)
{
	const struct child *child = data;
	prepare_descriptors(child->launch);
	setrlimit(RLIMIT_NOFILE, &inherited_files);
	program_release();
	program_run(find_arguments(child));
}

static void begin_plainly(int channel, const void *data)
{
	const struct launch *launch = ((const struct child *)data)->launch;
	prepare_environment(data);
	/* Tells laminactl which socket to take. A confined app has only the one. */
	if (!launch->may_administer)
		setenv("LAMINA_UNTRUSTED", "1", 1);
	keeper_become(channel,
		&(struct keeping){
			launch->name, launch->relays_output, false, run_child, data, &inherited_files });
}

/* The keeper goes inside, where it sees the command's true end, and all of the app ends with it. */
static void begin_confined(int channel, const void *data)
{
	const struct child *child = data;
	const struct launch *launch = child->launch;
	setsid();
	prepare_environment(child);
	prepare_descriptors(launch);
	/* By its descriptor, for its folder may be hidden inside, or the file replaced by an upgrade. */
	char program[32 + NUMBER_SIZE], numbers[2][NUMBER_SIZE];
	snprintf(program, sizeof program, "/proc/self/fd/%s",
		pass_on(open("/proc/self/exe", O_RDONLY), numbers[0]));
	char *own[] = { program, CONFINED_FLAG, numbers[0], pass_on(channel, numbers[1]),
		launch->relays_output ? "relay" : "direct", (char *)launch->name, NULL };
	char **all = words_join(own, find_arguments(child));
	setrlimit(RLIMIT_NOFILE, &inherited_files);
	if (all)
		confinement_enter(launch->section, launch->may_administer, all);
	free(all);
}

void process_resume(int argc, char **argv)
{
	enum { FLAG = 1, PROGRAM, CHANNEL, OUTPUT, NAME, ARGUMENTS };
	if (argc <= ARGUMENTS || strcmp(argv[FLAG], CONFINED_FLAG) != 0)
		return;
	int channel = (int)strtol(argv[CHANNEL], NULL, 10);
	close((int)strtol(argv[PROGRAM], NULL, 10));
	fcntl(channel, F_SETFD, FD_CLOEXEC);
	keeper_become(channel,
		&(struct keeping){ argv[NAME], strcmp(argv[OUTPUT], "relay") == 0, true, run_confined,
			argv + ARGUMENTS });
}

bool process_runs_as_root(const struct app_settings *settings)
{
	const struct passwd *user = settings->user && geteuid() == 0 ? getpwnam(settings->user) : NULL;
	return geteuid() == 0 && (!settings->user || (user && user->pw_uid == 0));
}

static const char *name_cookie_file(const struct child *child)
{
	char socket[PATH_MAX];
	snprintf(socket, sizeof socket, "%s", child->socket ? child->socket : "");
	return x11_name_cookie_file(
		child->launch->x11, child->socket ? dirname(socket) : getenv("XDG_RUNTIME_DIR"));
}

bool process_start(const struct launch *launch, struct keeper *keeper)
{
	bool is_confined = confinement_covers(launch->settings);
	const char *name = launch->settings->user;
	const struct passwd *user = name ? getpwnam(name) : NULL;
	struct child child = { launch };
	if (name && (!user || (user->pw_uid != geteuid() && geteuid() != 0))) {
		log_error("cannot run %s as %s: %s", launch->name, name,
			user ? "that needs Lamina to run as root" : "there is no such user");
		return false;
	}
	if (user && user->pw_uid != geteuid() &&
		!(child.socket = sockets_open_for(user->pw_uid, user->pw_gid, launch->trusted)))
		return false;
	if ((launch->x11_channel < 0 || (child.cookie_file = name_cookie_file(&child))) &&
		keeper_start(keeper, is_confined ? begin_confined : begin_plainly, &child))
		return true;
	log_error("cannot start %s: %s", launch->name, strerror(errno));
	return false;
}
