#include "compositor/supervisor/load.h"
#include "compositor/supervisor/process_tree.h"
#include "hal/base/file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each thread costs three files, and the loop must not be held up for a frame. */
enum { MAX_DEPTH = 32, MAX_THREADS = 384, MAX_THREADS_OF_PROCESS = 48, PATH_SIZE = 64 };

struct census {
	struct load *load;
	int threads, depth;
	int terminal; /* of the eldest process, and so of whoever started that */
};

static bool count_process(pid_t pid, void *data);

static void count_thread(struct census *census, pid_t pid, int thread, bool is_in_terminal)
{
	char path[PATH_SIZE], text[96],
		state = (char)(pid == getpid() ? 0 : process_thread_state(pid, thread));
	bool wants = state == 'R' || state == 'D';
	census->load->wanting += wants;
	census->load->wanting_in_terminal += wants && is_in_terminal;
	snprintf(path, sizeof path, "/proc/%d/task/%d/schedstat", (int)pid, thread);
	if (state && file_read_line(path, text, sizeof text))
		census->load->delay += strtoll(text + strcspn(text, " "), NULL, 10);
	if (census->depth++ < MAX_DEPTH)
		process_visit_children(pid, thread, count_process, census);
	census->depth--;
}

static bool count_process(pid_t pid, void *data)
{
	struct census *census = data;
	char path[PATH_SIZE];
	snprintf(path, sizeof path, "/proc/%d/task", (int)pid);
	struct process process;
	DIR *threads = process_read(pid, &process) ? opendir(path) : NULL;
	if (!threads)
		return true;
	census->terminal = census->depth ? census->terminal : process.terminal;
	bool is_in_terminal = process.terminal && process.terminal != census->terminal;
	clockid_t clock;
	struct timespec used;
	if (pid != getpid() && clock_getcpuclockid(pid, &clock) == 0 && clock_gettime(clock, &used) == 0) {
		int64_t time = used.tv_sec * SECOND + used.tv_nsec + process.children_time;
		census->load->cpu_time += time;
		census->load->terminal_time += is_in_terminal ? time : 0;
		census->load->members += pid + process.children_time;
		census->load->terminal_members += is_in_terminal ? pid + process.children_time : 0;
	}
	int own = 0;
	for (const struct dirent *entry; own < MAX_THREADS_OF_PROCESS && census->threads < MAX_THREADS &&
		(entry = readdir(threads));) {
		if (entry->d_name[0] == '.')
			continue;
		own++;
		census->threads++;
		count_thread(census, pid, (int)strtol(entry->d_name, NULL, 10), is_in_terminal);
	}
	closedir(threads);
	return census->threads < MAX_THREADS;
}

void process_add_load(pid_t pid, struct load *load)
{
	if (pid > 0 && proc_is_ours())
		count_process(pid, &(struct census){ load });
}
