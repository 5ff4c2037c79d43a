#include "compositor/supervisor/process_tree.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PARENT_FIELD = 4, GROUP_FIELD = 5, THREADS_FIELD = 20, STARTED_FIELD = 22, MAX_STEPS = 1024 };

/* That of another namespace has other numbers for the same processes. */
static bool proc_is_ours(void)
{
	char text[16] = "";
	return readlink("/proc/self", text, sizeof text - 1) > 0 && strtol(text, NULL, 10) == getpid();
}

bool process_read(pid_t pid, struct process *process)
{
	char text[512];
	snprintf(text, sizeof text, "/proc/%d/stat", (int)pid);
	int fd = open(text, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	ssize_t length = read(fd, text, sizeof text - 1);
	close(fd);
	text[MAX(length, 0)] = '\0';
	/* The name, in brackets, may hold anything. The state follows, and then numbers. */
	char *next = strrchr(text, ')');
	if (!next || strlen(next) < 4)
		return false;
	char state = next[2];
	long long fields[STARTED_FIELD + 1];
	next += 3;
	for (int i = PARENT_FIELD; i <= STARTED_FIELD; i++)
		fields[i] = strtoll(next, &next, 10);
	*process = (struct process){ pid, (pid_t)fields[PARENT_FIELD], (pid_t)fields[GROUP_FIELD],
		state == 'Z' && fields[THREADS_FIELD] <= 1, (uint64_t)fields[STARTED_FIELD] };
	return true;
}

static pid_t branch_of(pid_t pid, pid_t self)
{
	struct process process = { .parent = pid };
	for (int step = 0, restarts = 0; step < MAX_STEPS && process.parent > 0; step++) {
		pid_t next = process.parent;
		if (!process_read(next, &process))
			/* If an ancestor has just ended, the way up is another now. */
			process.parent = next != pid && restarts++ < 3 ? pid : 0;
		else if (process.parent == self)
			return next;
	}
	return 0;
}

pid_t process_branch(pid_t pid)
{
	return proc_is_ours() ? branch_of(pid, getpid()) : 0;
}

void process_tree_visit(void (*visit)(const struct process *process, pid_t branch, void *data), void *data)
{
	DIR *folder = proc_is_ours() ? opendir("/proc") : NULL;
	if (!folder)
		return;
	pid_t self = getpid();
	for (const struct dirent *entry; (entry = readdir(folder));) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10), branch = branch_of(pid, self);
		struct process process;
		if (branch && process_read(pid, &process) && !process.is_dead)
			visit(&process, branch, data);
	}
	closedir(folder);
}
