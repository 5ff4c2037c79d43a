/* Each run of an app has a keeper: a small process between the server and the command. It adopts whatever
 * the command orphans, so that all of the app stays its descendants, whatever groups or sessions they make.
 * That needs no privilege and no cgroup. It ends them on order or when the server is gone, and exits when
 * none is left. */
#pragma once

#include "compositor/supervisor/check.h"

#include <sys/resource.h>
#include <sys/types.h>

/* From SIGTERM to SIGKILL; and to giving up on what survives that. */
#define KEEPER_GRACE (1500 * MILLISECOND)
#define KEEPER_LONGEST_END (KEEPER_GRACE + 2 * SECOND)

/* The server's end. */
struct keeper {
	pid_t pid; /* its own, or that of what confines it; 0 for none */
	int channel;
};

enum keeper_order { KEEPER_TERMINATE, KEEPER_KILL, KEEPER_CHECK, KEEPER_PAUSE, KEEPER_GO_ON };

struct keeper_report {
	enum {
		KEEPER_NO_NEWS,
		KEEPER_STARTED, /* `value` is the command's process */
		KEEPER_RUNS,    /* it has not failed at once for want of its program, as a shell or the loader
				   would */
		KEEPER_CHECKED,
		KEEPER_EXITED, /* `value` is the command's wait status */
		KEEPER_CLOSED
	} news;
	int value;
	char verdict[CHECK_VERDICT_SIZE]; /* as check_finish writes it */
};

struct keeping {
	const char *name; /* for ps and the log */
	bool relays_output;
	bool is_confined; /* it has just been started anew, within the app's confinement */
	void (*run)(const void *data);
	const void *data;
	const struct rlimit *files; /* the limit on descriptors to go back to, or NULL */
};

/* Forks, and calls `begin` in the child, which must lead to keeper_become. Returns false with errno set. */
bool keeper_start(struct keeper *keeper, void (*begin)(int channel, const void *data), const void *data);
/* Forks a process in a session of its own, which calls `run`, and keeps it. */
_Noreturn void keeper_become(int channel, const struct keeping *keeping);
/* Call first in main: a keeper starts the program anew, and then this does not return. */
void keeper_resume(int argc, char **argv);

/* These never block. */
void keeper_order(const struct keeper *keeper, enum keeper_order order);
/* Returns whether it has been sent; KEEPER_CHECKED then follows, unless the command ends. */
bool keeper_order_check(const struct keeper *keeper, const char *line);
struct keeper_report keeper_read(const struct keeper *keeper);
/* Kills one that does not obey. */
void keeper_abandon(const struct keeper *keeper);
/* Call once it has ended or been abandoned. If it was killed, so is all that it kept. Returns false if it
 * had to leave processes alive. */
bool keeper_reap(struct keeper *keeper, bool (*is_keeper)(pid_t pid));
/* Whether a child of the server that is no keeper may have fallen to it from one that was killed. */
bool keepers_may_have_strays(void);
