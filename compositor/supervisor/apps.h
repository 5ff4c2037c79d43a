/* Supervision of the command and of the configured apps: restarts, pings and stopping. */
#pragma once

#include "compositor/options.h"
#include "compositor/supervisor/process.h"
#include "hal/loop.h"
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
	int64_t started;   /* its latest run */
	unsigned commands; /* counts the runs that a reload began */
	pid_t pid;         /* of its command, or 0 */

	unsigned runs;
	struct app_exit {
		int status;
		char how[96];    /* empty until a run has ended */
		bool is_failure; /* by its status unless a reload asked for it, or as one of a row of short
				    runs */
	} last_exit;

	/* The shell's: the layers of its placeholders, and the focus of those that have expired. */
	int kept_layers;
	uint64_t last_used;

	/* The rest is the supervisor's. */
	struct wl_list link;
	char *const *command; /* from the command line; else the app is a section */
	struct keeper keeper;
	struct lamina_hal_watch *reports;
	struct lamina_hal_timer timer; /* for the next ping, the restart, or a keeper that does not end */
	int64_t delay;
	bool is_replaced, is_removed; /* by a reload */
	bool has_exited;              /* in this run */
};

/* Emitted with an app whose state or settings have changed. One that will not return may be freed next. */
extern struct wl_signal app_changed;

/* Starts the command, if any, and the configured apps. `options` must last. Returns whether there is any. */
bool apps_start(struct wl_display *display, const struct options *options);
/* Starts, stops and restarts apps to match the settings in force, while the old ones still last. */
void apps_configure(void);
/* Call on SIGCHLD. */
void apps_reap(void);
/* Ends every app within two seconds, and serves clients meanwhile so that they can leave in order. */
void apps_stop(void (*dispatch)(int timeout_milliseconds));
bool apps_are_over(void);
void apps_for_each(void (*visit)(const struct app *app, void *data), void *data);

/* Whether it will, or may, be started again when this run ends. */
bool app_will_return(const struct app *app);
/* The name of its section; NULL for the command line's, and for NULL. */
const char *app_section(const struct app *app);
