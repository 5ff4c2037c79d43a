/* The descendants of this process, as /proc shows them. Without /proc there seem to be none. */
#pragma once

#include "hal/base/base.h"

#include <sys/types.h>

struct process {
	pid_t pid, parent, group;
	bool is_dead;
	uint64_t started;      /* in ticks since the boot */
	int64_t children_time; /* of a processor, that those had which it has waited for */
	int terminal;          /* that controls it, or 0 */
};

/* That of another namespace has other numbers for the same processes. */
bool proc_is_ours(void);
bool process_read(pid_t pid, struct process *process);
/* The letter that ps shows, or 0. */
char process_thread_state(pid_t pid, int thread);
/* Calls `visit` for each child of that thread, until it returns false. Returns false if there is no list. */
bool process_visit_children(pid_t pid, int thread, bool (*visit)(pid_t child, void *data), void *data);
enum { BRANCH_UNKNOWN = -1 };
/* The child of ours that `pid` is, or descends from; 0 for none. That is unknown for one that has ended. */
pid_t process_branch(pid_t pid);
bool process_descends(pid_t pid, pid_t ancestor);
/* Calls `visit` for each descendant that is alive, with the child of ours that it comes by. */
void process_tree_visit(void (*visit)(const struct process *process, pid_t branch, void *data), void *data);
