/* Supervision of the command and of the configured apps: restarts, pings and stopping. */
#pragma once

#include "compositor/options.h"
#include "compositor/supervisor/process.h"
#include "compositor/supervisor/x11.h"
#include "protocol/client.h"

/* An app that ran so long was healthy: its next delay is the first again, and its last failure is past. */
#define HEALTHY_RUN (30 * SECOND)

enum app_state {
	APP_RUNNING,
	APP_ENDING,  /* this run is done with, and its processes are being ended */
	APP_WAITING, /* for its next run */
	APP_OVER,    /* for good; what its command left behind may run on */
};

/* It owns every process that its command starts, and outlives their clients. */
struct app {
	char name[64];
	struct app_settings settings; /* with `restart` never UNSET */
	enum app_state state;
	int64_t started; /* its latest run */
	pid_t pid;       /* of its command, or 0 */
	bool runs_as_root;

	struct x11 x11;

	unsigned runs;
	struct app_exit {
		int status;
		char how[96];    /* empty until a run has ended */
		bool is_failure; /* by its status unless it was asked to end, or as one of a row of short
				    runs */
	} last_exit;

	int64_t last_input; /* of the present visit, or 0 */
	bool plays_film;    /* during that */
	int64_t film_ended;

	/* The rest is the supervisor's. */
	struct wl_list link;
	char *const *command; /* from the command line; else the app is a section */
	struct keeper keeper;
	struct lamina_hal_watch *reports;
	struct lamina_hal_timer timer; /* for the next ping, the restart, or a keeper that does not end */
	int64_t delay;
	bool is_replaced;            /* it is to start again at once, whatever `restart` says */
	bool is_removed, is_stopped; /* by a reload; by laminactl */
	bool has_exited;             /* in this run */
	bool has_connected;          /* in any */
};

/* Emitted with an app whose state or settings have changed. One that will not return may be freed next. */
extern struct wl_signal app_changed;

/* Starts the command, if any, and the configured apps. `options` must last. Returns whether there is any. */
bool apps_start(const struct options *options);
/* Starts, stops and restarts apps to match the settings in force, while the old ones still last. */
void apps_configure(void);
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

/* Whether it may be started again when this run ends, or its present run may show something more. */
bool app_may_show_again(const struct app *app);
/* Whether its processes may use the admin socket. */
bool app_may_administer(const struct app *app);
/* The name of its section; NULL for the command line's, and for NULL. */
const char *app_section(const struct app *app);

/* The session whose X server this client is, or NULL. */
struct x11 *x11_of(const struct client *client);
/* As xdg_shell_ping; for an X server it also pings the X window. */
int64_t apps_ping(struct client *client);
