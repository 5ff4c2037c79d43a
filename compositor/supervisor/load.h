/* What processes ask of the machine, as /proc shows it. */
#pragma once

#include "hal/base/base.h"

#include <sys/types.h>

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
