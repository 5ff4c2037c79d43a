/* Supervision of the command and of the configured apps: starts, restarts and stopping. */
#pragma once

#include "compositor/options.h"
#include "compositor/supervisor/process.h"
#include "compositor/supervisor/x11.h"
#include "protocol/client.h"

/* An app that ran so long was healthy: its next delay is the first again, and its last failure is past. */
#define HEALTHY_RUN (30 * SECOND)

enum { FAULT_SIZE = CHECK_VERDICT_SIZE + 40 };

enum app_state {
	APP_RUNNING,
	APP_ENDING,  /* this run is done with, and its processes are being ended */
	APP_WAITING, /* for its next run, which is due if the timer is not set */
	APP_OVER,    /* for good; what its command left behind may run on */
};

/* It owns every process that its command starts, and outlives their clients. */
struct app {
	char name[64];
	/* `restart` is UNSET only for one on demand, which a fault then ends and no more. */
	struct app_settings settings;
	enum app_state state;
	int64_t started; /* its latest run */
	pid_t pid;       /* of its command, or 0 */
	bool runs_as_root;
	bool is_paused; /* in its present run */
	bool is_errand; /* a program that is run once, and then forgotten */

	struct x11 x11;

	unsigned runs, last_loaded; /* the second is the last run whose program could be run */
	struct app_exit {
		int status;
		char how[FAULT_SIZE]; /* empty until a run has ended */
		bool is_failure;      /* by its status unless it was asked to end, or as one of a row of short
					 runs */
	} last_exit;

	bool is_out_of_order;  /* it keeps failing, or has failed for good */
	struct notice *notice; /* the shell's, that says so; or NULL */

	/* These belong to health/. The sets of displays have the bits of their outputs. */
	struct app_health *health;
	bool has_drawn;      /* in this run */
	uint32_t has_filled; /* likewise */
	struct presence {
		uint32_t homes;        /* that it has last filled, in any run */
		uint32_t offers;       /* where it has a picture now, even if laminactl hides that */
		uint32_t fills;        /* where that shows */
		uint32_t bars, strips; /* where it has what does not count as a picture */
	} presence;

	int64_t last_input; /* of the present visit, or 0 */
	bool plays_film;    /* during that */
	int64_t film_ended;

	/* The rest is the supervisor's. */
	struct wl_list link;
	char *const *command; /* from the command line; else the app is a section */
	struct keeper keeper;
	struct lamina_hal_watch *reports;
	struct lamina_hal_timer timer; /* for the restart, a keeper that does not end, or HEALTHY_RUN */
	int64_t delay;
	int failures;           /* of runs in a row */
	char fault[FAULT_SIZE]; /* that this run is ended for, or empty */
	int64_t faulty_since;
	bool is_replaced;            /* it is to start again at once, whatever `restart` says */
	bool is_removed, is_stopped; /* by a reload; by laminactl */
	bool has_exited;             /* in this run */
	bool has_connected;          /* in any */
};

/* Emitted with an app whose state or settings have changed. One that will not return may be freed next. */
extern struct wl_signal app_changed;
/* Emitted with an app whose `last_loaded` may have grown. */
extern struct wl_signal app_loaded;
/* Emitted with an app that does not work, and what is amiss. */
extern struct wl_signal app_faulted;
/* Emitted with the result of a check. */
extern struct wl_signal app_checked;
struct app_verdict {
	struct app *app;
	const char *text; /* empty if it has passed */
};

/* Starts the command, if any, and the configured apps. `options` must last. Returns whether any is started.
 */
bool apps_start(const struct options *options);
/* Starts, stops and restarts apps to match the settings in force, while the old ones still last. */
void apps_configure(void);
/* Call in each turn of the loop. An app that has been started runs only from here, so one that a schedule
 * stops in the same turn never does. */
void apps_launch_due(void);
/* Call on SIGCHLD. */
void apps_reap(void);
/* Ends every app within two seconds, and serves clients meanwhile so that they can leave in order. */
void apps_stop(void (*dispatch)(int timeout_milliseconds));
bool apps_are_over(void);
/* Pass NULL for the first; NULL follows the last. */
struct app *apps_next(const struct app *after);
struct app *app_named(const char *name); /* or NULL */
struct app *app_kept_by(pid_t keeper);   /* or NULL */

/* These end its processes as a reload does. One that is stopped stays so until it is started, or a reload
 * changes the configuration. */
void app_restart(struct app *app);
void app_stop(struct app *app);
/* Runs a program as one that is trusted. Nothing need last. Returns NULL, with the cause logged, if it cannot
 * be started. */
struct app *apps_run_errand(const char *name, char *const *arguments, const struct pair *environment);
/* Ends its run as a failure, if it is one that restarts, and else only logs. `fault` follows its name in a
 * sentence, and began at `since`. */
void app_fail(struct app *app, const char *fault, int64_t since, enum keeper_order order);
/* Stops all processes of one that runs, or lets them go on. Its health is not watched meanwhile. */
void app_pause(struct app *app, bool is_paused);
/* It is no longer out of order. */
void app_recover(struct app *app);
/* Whether its last failure is not yet past. */
bool app_is_failing(const struct app *app);

/* These two tolerate NULL. */
bool app_is_emergency(const struct app *app);
bool app_is_keyboard(const struct app *app);
/* Whether it runs, or is about to. */
bool app_is_up(const struct app *app);
/* Whether it may be started again when this run ends, or its present run may show something more. */
bool app_may_show_again(const struct app *app);
/* Whether its processes may use the admin socket. */
bool app_may_administer(const struct app *app);
/* The name of its section; NULL for the command line's, and for NULL. */
const char *app_section(const struct app *app);

/* The session whose X server this client is, or NULL. */
struct x11 *x11_of(const struct client *client);
/* As client_ping; for an X server it also pings the X window. Returns when the oldest ping that is
 * unanswered was sent, or 0. */
int64_t apps_ping(struct client *client);
