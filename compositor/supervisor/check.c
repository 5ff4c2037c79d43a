#include "compositor/supervisor/check.h"
#include "compositor/config/command_line.h"
#include "compositor/supervisor/program.h"
#include "hal/base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ERRORS = 1 << 20 };

static _Noreturn void run(const char *line, pid_t app, int errors)
{
	char number[16];
	snprintf(number, sizeof number, "%d", (int)app);
	int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
	/* The first two are the keeper's own. */
	if (setsid() < 0 || dup2(nothing, STDIN_FILENO) < 0 || dup2(nothing, STDOUT_FILENO) < 0 ||
		dup2(errors, STDERR_FILENO) < 0)
		_exit(126);
	unsetenv("JOURNAL_STREAM");
	log_init("lamina");
	program_release();
	setenv("LAMINA_APP_PID", number, 1);
	char **words = command_line_words(line, getenv("PATH"));
	if (!words)
		_exit(126);
	program_run(words);
}

bool check_start(struct check *check, const char *line, pid_t app, char verdict[CHECK_VERDICT_SIZE])
{
	int errors = memfd_create("check", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	bool is_bounded = errors >= 0 && ftruncate(errors, MAX_ERRORS) == 0 &&
		fcntl(errors, F_ADD_SEALS, F_SEAL_GROW) == 0;
	pid_t pid = is_bounded ? fork() : -1;
	if (pid == 0)
		run(line, app, errors);
	if (pid > 0) {
		*check = (struct check){ pid, errors, time_now() + CHECK_PERIOD };
		return true;
	}
	snprintf(verdict, CHECK_VERDICT_SIZE, "cannot be started: %s", strerror(errno));
	if (errors >= 0)
		close(errors);
	return false;
}

void check_give_up(struct check *check)
{
	kill(check->pid, SIGKILL);
	check->deadline = 0;
	check->is_overdue = true;
}

void check_finish(struct check *check, int wait_status, char verdict[CHECK_VERDICT_SIZE])
{
	char words[CHECK_VERDICT_SIZE - 50];
	ssize_t length = pread(check->errors, words, sizeof words - 1, 0);
	words[MAX(length, 0)] = '\0';
	words[strcspn(words, "\r\n")] = '\0';
	if (wait_status == 0)
		verdict[0] = '\0';
	else if (check->is_overdue)
		snprintf(verdict, CHECK_VERDICT_SIZE, "takes more than %d s", (int)(CHECK_PERIOD / SECOND));
	else
		snprintf(verdict, CHECK_VERDICT_SIZE, "%s %d%s%s",
			WIFEXITED(wait_status) ? "exits with status" : "dies of signal",
			WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : WTERMSIG(wait_status),
			words[0] ? ": " : "", words);
	/* Or what each leaves behind would pile up. */
	kill(-check->pid, SIGKILL);
	close(check->errors);
	*check = (struct check){ 0 };
}
