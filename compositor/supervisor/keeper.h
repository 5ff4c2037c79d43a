/* Each run of an app has a keeper: a small process between the server and the command. It adopts whatever
 * the command orphans, so that all of the app stays its descendants, whatever groups or sessions they make.
 * That needs no privilege and no cgroup. It ends them on order or when the server is gone, and exits when
 * none is left. */
#pragma once

#include "hal/base/base.h"

#include <sys/types.h>

/* From SIGTERM to SIGKILL; and to giving up on what survives that. */
#define KEEPER_GRACE (1500 * MILLISECOND)
#define KEEPER_LONGEST_END (KEEPER_GRACE + 2 * SECOND)

/* The server's end. */
struct keeper {
	pid_t pid; /* its own, or that of what confines it; 0 for none */
	int channel;
};

enum keeper_order { KEEPER_TERMINATE, KEEPER_KILL };

struct keeper_report {
	enum { KEEPER_NO_NEWS, KEEPER_STARTED, KEEPER_EXITED, KEEPER_CLOSED } news;
	int value; /* the command's process, or its wait status */
};

struct keeping {
	const char *name; /* for ps and the log */
	bool relays_output;
	bool is_confined; /* it has just been started anew, within the app's confinement */
	void (*run)(const void *data);
	const void *data;
};

/* Forks, and calls `begin` in the child, which must lead to keeper_become. Returns false with errno set. */
bool keeper_start(struct keeper *keeper, void (*begin)(int channel, const void *data), const void *data);
/* Forks a process in a session of its own, which calls `run`, and keeps it. */
_Noreturn void keeper_become(int channel, const struct keeping *keeping);
/* Call first in main: a keeper starts the program anew, and then this does not return. */
void keeper_resume(int argc, char **argv);

/* These never block. */
void keeper_order(const struct keeper *keeper, enum keeper_order order);
struct keeper_report keeper_read(const struct keeper *keeper);
/* Kills one that does not obey. */
void keeper_abandon(const struct keeper *keeper);
/* Call once it has ended or been abandoned. If it was killed, so is all that it kept. Returns false if it
 * had to leave processes alive. */
bool keeper_reap(struct keeper *keeper, bool (*is_keeper)(pid_t pid));
/* Whether a child of the server that is no keeper may have fallen to it from one that was killed. */
bool keepers_may_have_strays(void);
