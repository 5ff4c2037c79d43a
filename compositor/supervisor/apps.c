#include "compositor/supervisor/apps.h"
#include "compositor/config/command_line.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/supervisor/process.h"
#include "hal/base/log.h"
#include "hal/loop.h"
#include "protocol/shell/xdg_shell.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FIRST_DELAY (250 * MILLISECOND)
#define LONGEST_DELAY (30 * SECOND)
/* An app that ran so long was healthy, and its next delay is the first again. */
#define HEALTHY_RUN (30 * SECOND)
#define GRACE (1500 * MILLISECOND)

struct app {
	struct wl_list link;
	char name[64];
	char *const *command; /* from the command line; else the app is a section */
	char *identity;       /* all the settings that it was started with */
	pid_t pid;            /* 0 while it does not run */
	pid_t session;        /* the last pid */
	int64_t started, delay;
	bool is_over;                                /* it has ended, and will not be started again */
	enum { SUPERVISED, REPLACED, REMOVED } fate; /* after a reload has told it to end */
	struct lamina_hal_timer timer; /* for the restart, the next ping, or the end of its grace */
};

struct wl_signal app_restarts = { { &app_restarts.listener_list, &app_restarts.listener_list } },
		 app_ended = { { &app_ended.listener_list, &app_ended.listener_list } };

static struct wl_list apps = { &apps, &apps };
static struct wl_display *display;
static const struct options *options;

static struct app_settings settings_of(const struct app *app)
{
	struct app_settings settings = config_app(app->command ? NULL : app->name);
	if (app->command) {
		settings.restart = options->restart ? YES : NO;
		settings.essential = YES;
	} else if (settings.restart == UNSET) {
		settings.restart = settings.essential == YES ? NO : YES;
	}
	return settings;
}

static struct app *app_of(const struct client *client)
{
	struct app *app;
	wl_list_for_each (app, &apps, link)
		if (app->session > 0 && app->session == client->session)
			return app;
	return NULL;
}

const char *apps_name_of(const struct client *client)
{
	const struct app *app = app_of(client);
	return app && !app->command ? app->name : NULL;
}

const void *apps_restarting(const struct client *client)
{
	const struct app *app = app_of(client);
	return app && !app->is_over && app->fate != REMOVED && settings_of(app).restart != NO &&
			!loop_is_quitting()
		? app
		: NULL;
}

bool apps_runs(const void *app)
{
	return ((const struct app *)app)->pid > 0;
}

static bool is_trusted(const struct app_settings *settings)
{
	return settings->trusted == YES || settings->is_keyboard == YES;
}

static char *identity_of(const struct app_settings *settings)
{
	char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);
	if (!stream)
		return NULL;
	fprintf(stream, "%s\n%s\n%d", settings->command ? settings->command : "",
		settings->user ? settings->user : "", is_trusted(settings));
	for (const struct pair *pair = settings->environment; pair; pair = pair->next)
		fprintf(stream, "\n%s", pair->text);
	fclose(stream);
	return text;
}

static void destroy(struct app *app)
{
	wl_signal_emit(&app_ended, app);
	wl_list_remove(&app->link);
	timer_set(&app->timer, 0);
	free(app->identity);
	free(app);
}

static void schedule_ping(struct app *app)
{
	struct app_settings settings = settings_of(app);
	timer_set(&app->timer,
		settings.restart != NO && settings.ping_timeout ? time_now() + settings.ping_timeout / 3 : 0);
}

static void ended(struct app *app, int status, const char *how);

static void launch(struct app *app)
{
	struct app_settings settings = settings_of(app);
	char **words = app->command ? NULL : command_line_split(settings.command);
	struct launch launch = { app->command ? app->command : words, settings.user, settings.environment,
		is_trusted(&settings), options->screenshot };
	free(app->identity);
	app->identity = identity_of(&settings);
	app->fate = SUPERVISED;
	app->is_over = false;
	app->started = time_now();
	app->pid = app->session = launch.arguments ? process_start(&launch) : -1;
	free(words);
	if (app->pid < 0) {
		ended(app, 1, "did not start");
		return;
	}
	log_info("%s is started as process %d", app->name, (int)app->pid);
	schedule_ping(app);
}

static void ended(struct app *app, int status, const char *how)
{
	app->pid = 0;
	timer_set(&app->timer, 0);
	if (app->fate == REMOVED) {
		destroy(app);
		return;
	}
	if (loop_is_quitting())
		return;
	/* What is on the panel from before may be a console, which must not stay for ever. */
	if (status != 0)
		screens_pause(PAUSE_BOOTING, false);
	struct app_settings settings = settings_of(app);
	int64_t now = time_now();
	if (app->fate == REPLACED || settings.restart == YES ||
		(settings.restart == ON_FAILURE && status != 0)) {
		bool afresh = app->fate == REPLACED || !app->delay || now - app->started > HEALTHY_RUN;
		app->delay = afresh ? FIRST_DELAY : MIN(2 * app->delay, LONGEST_DELAY);
		log_warning("%s %s; it starts again in %g s", app->name, how, (double)app->delay / SECOND);
		timer_set(&app->timer, now + app->delay);
		wl_signal_emit(&app_restarts, app);
		return;
	}
	app->is_over = true;
	wl_signal_emit(&app_ended, app);
	if (settings.essential == YES && options->screenshot) {
		log_error("%s %s before the screenshot was taken", app->name, how);
		status = status ? status : 1;
	} else {
		log_write(status ? LAMINA_HAL_ERROR : LAMINA_HAL_INFO, "%s %s", app->name, how);
	}
	if (settings.essential == YES)
		loop_quit(status);
}

void apps_reap(void)
{
	for (siginfo_t child = { 0 };
		waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) == 0 && child.si_pid;
		child.si_pid = 0) {
		struct app *app, *found = NULL;
		wl_list_for_each (app, &apps, link)
			if (app->pid == child.si_pid)
				found = app;
		/* What it leaves behind would be in the way of the next run. Until the wait, the id is still
		 * its own. */
		if (found && settings_of(found).restart != NO && !loop_is_quitting())
			kill(-child.si_pid, SIGKILL);
		waitpid(child.si_pid, NULL, 0);
		char how[96];
		if (child.si_code == CLD_EXITED)
			snprintf(how, sizeof how, "exited with status %d", child.si_status);
		else
			snprintf(how, sizeof how, "died of signal %d (%s)", child.si_status,
				strsignal(child.si_status));
		if (found)
			ended(found, child.si_code == CLD_EXITED ? child.si_status : 128 + child.si_status,
				how);
	}
}

static void ping(struct app *app)
{
	int64_t timeout = settings_of(app).ping_timeout;
	struct wl_client *connection;
	wl_client_for_each (connection, wl_display_get_client_list(display)) {
		struct client *client = client_from(connection);
		if (app_of(client) != app)
			continue;
		if (timeout && client->ping_sent && time_now() - client->ping_sent >= timeout) {
			log_warning("%s has not answered for %g s, so it is killed", app->name,
				(double)timeout / SECOND);
			kill(-app->pid, SIGKILL);
			return;
		}
		xdg_shell_ping(client);
	}
	schedule_ping(app);
}

static void on_timer(void *data)
{
	struct app *app = data;
	if (loop_is_quitting())
		return;
	if (!app->pid)
		launch(app);
	else if (app->fate == SUPERVISED)
		ping(app);
	else
		kill(-app->pid, SIGKILL);
}

static void add(const char *name, char *const *command)
{
	struct app *app = calloc(1, sizeof *app);
	if (!app) {
		log_error("cannot start %s: out of memory", name);
		return;
	}
	snprintf(app->name, sizeof app->name, "%s", name);
	app->command = command;
	app->timer = (struct lamina_hal_timer){ on_timer, app };
	wl_list_insert(apps.prev, &app->link);
	launch(app);
}

static void reconsider(struct app *app)
{
	struct app_settings settings = settings_of(app);
	char *identity = identity_of(&settings);
	bool same = !identity || !app->identity || strcmp(identity, app->identity) == 0;
	free(identity);
	if (same && app->fate == SUPERVISED) {
		if (app->pid) {
			schedule_ping(app);
		} else if (settings.restart == NO) {
			timer_set(&app->timer, 0);
			wl_signal_emit(&app_ended, app);
		}
	} else if (app->pid) {
		app->fate = settings.command ? REPLACED : REMOVED;
		kill(-app->pid, SIGTERM);
		timer_set(&app->timer, time_now() + GRACE);
	} else if (settings.command) {
		launch(app);
	} else {
		destroy(app);
	}
}

void apps_configure(void)
{
	struct app *app, *next;
	wl_list_for_each_safe (app, next, &apps, link)
		if (!app->command)
			reconsider(app);
	for (const struct section *section = NULL; (section = config_next(SECTION_APP, section));) {
		bool known = false;
		wl_list_for_each (app, &apps, link)
			known |= !app->command && strcasecmp(app->name, section->name) == 0;
		if (!known && section->values.app.command)
			add(section->name, NULL);
	}
}

void apps_start(struct wl_display *given_display, const struct options *given_options)
{
	display = given_display;
	options = given_options;
	apps_configure();
	if (options->command)
		add(options->command[0], options->command);
	if (!wl_list_empty(&apps))
		screens_pause(PAUSE_BOOTING, true);
}

void apps_stop(void (*dispatch)(int timeout_milliseconds))
{
	enum { POLL_MILLISECONDS = 50 };
	int64_t start = time_now();
	struct app *app, *next;
	/* Orphans become children only as their parents die, so the signal is repeated. */
	for (int signal = SIGTERM;
		process_signal_all(signal) && time_now() - start < GRACE + 400 * MILLISECOND;) {
		dispatch(POLL_MILLISECONDS);
		bool leaders_gone = true;
		wl_list_for_each (app, &apps, link)
			leaders_gone &= !app->pid;
		signal = time_now() - start > GRACE ? SIGKILL : leaders_gone ? SIGTERM : 0;
	}
	wl_list_for_each_safe (app, next, &apps, link)
		destroy(app);
}
