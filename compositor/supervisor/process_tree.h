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

bool process_read(pid_t pid, struct process *process);
enum { BRANCH_UNKNOWN = -1 };
/* The child of ours that `pid` is, or descends from; 0 for none. That is unknown for one that has ended. */
pid_t process_branch(pid_t pid);
bool process_descends(pid_t pid, pid_t ancestor);
/* Calls `visit` for each descendant that is alive, with the child of ours that it comes by. */
void process_tree_visit(void (*visit)(const struct process *process, pid_t branch, void *data), void *data);

/* What processes ask of the machine. */
struct load {
	int64_t cpu_time; /* of a processor, that they have had */
	int64_t delay;    /* that their living threads have waited for one; 0 if the kernel does not say */
	int wanting;      /* threads that run, or wait for a processor or the disk */
	int64_t members;  /* a sum that changes when one of them comes or goes */
	/* The share in those of the programs that run within a terminal of the apps. */
	int64_t terminal_time, terminal_members;
	int wanting_in_terminal;
};

/* Adds that of any process and its descendants, but never that of this process itself. A kernel without
 * CONFIG_PROC_CHILDREN shows no descendants. Of many threads only the eldest are asked whether they wait. */
void process_add_load(pid_t pid, struct load *load);
