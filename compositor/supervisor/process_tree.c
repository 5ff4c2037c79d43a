#include "compositor/supervisor/process_tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wayland-util.h>

enum {
	PARENT_FIELD = 4,
	GROUP_FIELD = 5,
	TERMINAL_FIELD = 7,
	CHILDREN_TIME_FIELD = 16,
	THREADS_FIELD = 20,
	STARTED_FIELD = 22,
	MAX_STEPS = 1024
};
enum { PATH_SIZE = 64, STAT_SIZE = 512, MAX_DESCENDANTS = 1 << 20 };

bool proc_is_ours(void)
{
	char text[16] = "";
	return readlink("/proc/self", text, sizeof text - 1) > 0 && strtol(text, NULL, 10) == getpid();
}

/* Returns the text from the state on, or NULL. The name before that, in brackets, may hold anything. */
static char *read_stat(const char *path, char text[STAT_SIZE])
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return NULL;
	ssize_t length = read(fd, text, STAT_SIZE - 1);
	close(fd);
	text[MAX(length, 0)] = '\0';
	char *end = strrchr(text, ')');
	return end && strlen(end) >= 4 ? end + 2 : NULL;
}

bool process_read(pid_t pid, struct process *process)
{
	char path[PATH_SIZE], text[STAT_SIZE];
	snprintf(path, sizeof path, "/proc/%d/stat", (int)pid);
	char *next = read_stat(path, text);
	if (!next)
		return false;
	char state = *next++;
	long long fields[STARTED_FIELD + 1];
	for (int i = PARENT_FIELD; i <= STARTED_FIELD; i++)
		fields[i] = strtoll(next, &next, 10);
	*process = (struct process){ pid, (pid_t)fields[PARENT_FIELD], (pid_t)fields[GROUP_FIELD],
		state == 'Z' && fields[THREADS_FIELD] <= 1, (uint64_t)fields[STARTED_FIELD],
		(fields[CHILDREN_TIME_FIELD] + fields[CHILDREN_TIME_FIELD + 1]) *
			(SECOND / sysconf(_SC_CLK_TCK)),
		(int)fields[TERMINAL_FIELD] };
	return true;
}

char process_thread_state(pid_t pid, int thread)
{
	char path[PATH_SIZE], text[STAT_SIZE];
	snprintf(path, sizeof path, "/proc/%d/task/%d/stat", (int)pid, thread);
	const char *state = read_stat(path, text);
	return (char)(state ? *state : 0);
}

static pid_t branch_of(pid_t pid, pid_t self)
{
	struct process process = { .parent = pid };
	for (int step = 0; step < MAX_STEPS; step++) {
		pid_t next = process.parent;
		if (next <= 0)
			return 0;
		if (process_read(next, &process)) {
			if (process.parent == self)
				return next;
			continue;
		}
		bool lacks_means = errno == EMFILE || errno == ENFILE || errno == ENOMEM;
		/* /proc may hide those of other users. */
		if (!lacks_means && (kill(next, 0) == 0 || errno != ESRCH))
			return 0;
		if (lacks_means || next == pid)
			break;
		/* An ancestor has just ended, so the way up is another now. */
		process.parent = pid;
	}
	return BRANCH_UNKNOWN;
}

pid_t process_branch(pid_t pid)
{
	return proc_is_ours() ? branch_of(pid, getpid()) : 0;
}

bool process_descends(pid_t pid, pid_t ancestor)
{
	return proc_is_ours() && branch_of(pid, ancestor) > 0;
}

bool process_visit_children(pid_t pid, int thread, bool (*visit)(pid_t child, void *data), void *data)
{
	char path[PATH_SIZE], *word = NULL;
	snprintf(path, sizeof path, "/proc/%d/task/%d/children", (int)pid, thread);
	FILE *children = fopen(path, "re");
	if (!children)
		return false;
	for (size_t size = 0;
		getdelim(&word, &size, ' ', children) > 0 && visit((pid_t)strtol(word, NULL, 10), data);)
		continue;
	free(word);
	fclose(children);
	return true;
}

struct descendant {
	pid_t pid, branch;
};

struct descent {
	struct wl_array found;
	pid_t branch; /* of the parent, or 0 for this process */
};

static bool note_child(pid_t child, void *data)
{
	struct descent *descent = data;
	struct descendant *entry = wl_array_add(&descent->found, sizeof *entry);
	if (entry)
		*entry = (struct descendant){ child, descent->branch ? descent->branch : child };
	return entry && descent->found.size < MAX_DESCENDANTS * sizeof *entry;
}

/* Returns whether the kernel lists them. */
static bool note_children(struct descent *descent, struct descendant parent)
{
	char path[PATH_SIZE];
	snprintf(path, sizeof path, "/proc/%d/task", (int)parent.pid);
	DIR *threads = opendir(path);
	bool is_listed = false;
	descent->branch = parent.branch;
	for (const struct dirent *entry; threads && (entry = readdir(threads));)
		if (entry->d_name[0] != '.')
			is_listed |= process_visit_children(
				parent.pid, (int)strtol(entry->d_name, NULL, 10), note_child, descent);
	if (threads)
		closedir(threads);
	return is_listed;
}

/* Without CONFIG_PROC_CHILDREN, the way up from each process of the machine tells. */
static void note_all_below(struct descent *descent, pid_t self)
{
	DIR *folder = opendir("/proc");
	for (const struct dirent *entry; folder && (entry = readdir(folder));) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
		if ((descent->branch = branch_of(pid, self)) > 0)
			note_child(pid, descent);
	}
	if (folder)
		closedir(folder);
}

/* All are found first, for the children of one that is ended move to another parent. */
void process_tree_visit(void (*visit)(const struct process *process, pid_t branch, void *data), void *data)
{
	struct descent descent = { 0 };
	if (!proc_is_ours())
		return;
	if (note_children(&descent, (struct descendant){ getpid() })) {
		for (size_t i = 0; i < MIN(descent.found.size / sizeof(struct descendant), MAX_DESCENDANTS);
			i++)
			note_children(&descent, ((struct descendant *)descent.found.data)[i]);
	} else {
		note_all_below(&descent, getpid());
	}
	const struct descendant *each;
	wl_array_for_each (each, &descent.found) {
		struct process process;
		if (process_read(each->pid, &process) && !process.is_dead)
			visit(&process, each->branch, data);
	}
	wl_array_release(&descent.found);
}
