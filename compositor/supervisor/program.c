#include "compositor/supervisor/program.h"
#include "hal/base/log.h"

#include <errno.h>
#include <grp.h>
#include <libgen.h>
#include <limits.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

/* Arguments would show them to every user. */
#define HELD_VARIABLE "LAMINA_HELD_%d"
#define HELD_USER "LAMINA_HELD_USER"
#define HELD_SOCKET "LAMINA_HELD_SOCKET"

void program_hold(const struct pair *variables, const char *user, const char *socket)
{
	int number = 0;
	for (const struct pair *pair = variables; pair; pair = pair->next)
		number++;
	for (; variables; variables = variables->next) {
		char name[32];
		snprintf(name, sizeof name, HELD_VARIABLE, --number);
		setenv(name, variables->text, 1);
	}
	if (socket) {
		setenv(HELD_USER, user, 1);
		setenv(HELD_SOCKET, socket, 1);
	}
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

void program_release(void)
{
	const char *name = getenv(HELD_USER), *socket = getenv(HELD_SOCKET);
	const struct passwd *user = name && socket ? getpwnam(name) : NULL;
	if (name && !(user && become(user, socket))) {
		log_error("cannot become %s: %s", name, user ? strerror(errno) : "there is no such user");
		_exit(126);
	}
	unsetenv(HELD_USER);
	unsetenv(HELD_SOCKET);
	for (int number = 0;; number++) {
		char held[32];
		snprintf(held, sizeof held, HELD_VARIABLE, number);
		const char *text = getenv(held);
		char *pair = text ? strdup(text) : NULL;
		if (!pair)
			return;
		char *value = pair;
		const char *variable = strsep(&value, "=");
		unsetenv(held);
		setenv(variable, value ? value : "", 1);
		free(pair);
	}
}

void program_run(char *const *arguments)
{
	sigset_t none;
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGXFSZ, SIG_DFL);
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	execvp(arguments[0], arguments);
	int cause = errno;
	log_error("cannot run %s: %s", arguments[0], strerror(cause));
	_exit(cause == ENOENT ? 127 : 126);
}
