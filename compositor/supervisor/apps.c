#include "compositor/supervisor/apps.h"
#include "compositor/config/config.h"
#include "compositor/supervisor/confinement.h"
#include "hal/base/log.h"
#include "hal/base/text.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

#define FIRST_DELAY (250 * MILLISECOND)
#define LONGEST_DELAY (30 * SECOND)

enum { FAILURES_TO_OUT_OF_ORDER = 3 };

struct wl_signal app_changed = EMPTY_SIGNAL(app_changed), app_loaded = EMPTY_SIGNAL(app_loaded),
		 app_checked = EMPTY_SIGNAL(app_checked), app_faulted = EMPTY_SIGNAL(app_faulted);

static struct {
	struct wl_list apps;
	const struct options *options;
} supervisor = { EMPTY_LIST(supervisor.apps) };

#define for_each_app(app) wl_list_for_each (app, &supervisor.apps, link)

const char *app_section(const struct app *app)
{
	return app && !app->command ? app->name : NULL;
}

/* Whether it will, or may, be started again when this run ends. */
static bool app_will_return(const struct app *app)
{
	int32_t restart = app->settings.restart;
	if (app->state == APP_OVER || app->is_removed || app->is_stopped || loop_is_quitting())
		return false;
	return app->is_replaced || app->state == APP_WAITING || restart == YES ||
		(restart == ON_FAILURE && (!app->has_exited || app->fault[0] || app->last_exit.status != 0));
}

bool app_is_emergency(const struct app *app)
{
	return app && app->settings.is_emergency == YES;
}

bool app_is_keyboard(const struct app *app)
{
	return app && app->settings.is_keyboard == YES;
}

bool app_is_up(const struct app *app)
{
	return app->state == APP_RUNNING || app_will_return(app);
}

/* A screenshot must never be of a window that has closed. */
bool app_may_show_again(const struct app *app)
{
	return app_will_return(app) || (app->state == APP_RUNNING && !supervisor.options->screenshot);
}

bool apps_are_over(void)
{
	const struct app *app;
	for_each_app (app)
		if (!app->is_errand && (app->state != APP_OVER || app->keeper.pid))
			return false;
	return true;
}

struct app *apps_next(const struct app *after)
{
	struct wl_list *link = after ? after->link.next : supervisor.apps.next;
	return link == &supervisor.apps ? NULL : container_of(link, struct app, link);
}

struct app *app_named(const char *name)
{
	struct app *app;
	for_each_app (app)
		if (!app->is_removed && !app->is_errand && strcasecmp(app->name, name) == 0)
			return app;
	return NULL;
}

struct x11 *x11_of(const struct client *client)
{
	struct x11 *x11 = client->app ? &client->app->x11 : NULL;
	return x11 && x11->server > 0 && x11->server == client->pid ? x11 : NULL;
}

int64_t apps_ping(struct client *client)
{
	struct x11 *x11 = x11_of(client);
	client_ping(client);
	if (x11)
		x11_ping(x11);
	int64_t own = client->ping.sent, within = x11 ? x11->ping_sent : 0;
	return own && within ? MIN(own, within) : MAX(own, within);
}

static void enter(struct app *app, enum app_state state, int64_t until)
{
	app->state = state;
	timer_set(&app->timer, until);
	wl_signal_emit(&app_changed, app);
}

static bool is_trusted(const struct app_settings *settings)
{
	return settings->trusted == YES || settings->is_keyboard == YES;
}

bool app_may_administer(const struct app *app)
{
	return is_trusted(&app->settings) || (app->command && !supervisor.options->kiosk);
}

static void note_exit(struct app *app, int wait_status)
{
	app->pid = 0;
	app->has_exited = true;
	app->last_exit.status =
		WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
	/* A menu that has shown tells by its status what was chosen. */
	int highest_success = app->settings.restart == UNSET && app->has_drawn ? 125 : 0;
	app->last_exit.is_failure = (app->last_exit.status > highest_success || app->fault[0]) &&
		!app->is_replaced && !app->is_removed && !app->is_stopped;
	if (app->fault[0])
		snprintf(app->last_exit.how, sizeof app->last_exit.how, "was ended: it %.220s", app->fault);
	else if (WIFEXITED(wait_status))
		snprintf(app->last_exit.how, sizeof app->last_exit.how, "exited with status %d",
			app->last_exit.status);
	else
		snprintf(app->last_exit.how, sizeof app->last_exit.how, "died of signal %d (%s)",
			WTERMSIG(wait_status), strsignal(WTERMSIG(wait_status)));
}

static void end_run(struct app *app, enum keeper_order order)
{
	keeper_order(&app->keeper, order);
	enter(app, APP_ENDING, time_now() + KEEPER_LONGEST_END + SECOND);
}

static void count_failure(struct app *app)
{
	bool was_healthy = (app->fault[0] ? app->faulty_since : time_now()) - app->started > HEALTHY_RUN;
	app->failures =
		MIN((was_healthy ? 0 : app->failures) + app->last_exit.is_failure, FAILURES_TO_OUT_OF_ORDER);
	app->is_out_of_order |= app->last_exit.is_failure && app->failures == FAILURES_TO_OUT_OF_ORDER;
}

static void finish_for_good(struct app *app)
{
	int status = app->last_exit.status;
	bool is_essential = app->settings.essential == YES;
	if (app->settings.restart == UNSET) {
		app->failures = app->last_exit.is_failure ? app->failures : 0;
		count_failure(app);
		app->is_out_of_order &= app->last_exit.is_failure;
	} else {
		app->is_out_of_order = app->last_exit.is_failure;
	}
	enter(app, APP_OVER, 0);
	if (is_essential && supervisor.options->screenshot) {
		log_error("%s %s before the screenshot was taken%s", app->name, app->last_exit.how,
			status == 1 && !app->has_connected && app->settings.x11 != YES
				? "; an X11 program needs --x11"
				: "");
		status = status ? status : 1;
	} else {
		log_write(app->last_exit.is_failure ? LAMINA_HAL_ERROR
				: app->is_errand    ? LAMINA_HAL_DEBUG
						    : LAMINA_HAL_INFO,
			"%s %s", app->name, app->last_exit.how);
	}
	if (is_essential)
		loop_quit(status);
}

static void on_command_ended(struct app *app, int wait_status)
{
	note_exit(app, wait_status);
	if (app->state != APP_RUNNING || loop_is_quitting())
		return;
	/* What it leaves behind would be in the way of the next run. */
	if (app->settings.restart != NO)
		end_run(app, KEEPER_KILL);
	else
		finish_for_good(app);
}

static void read_reports(void *data)
{
	struct app *app = data;
	struct keeper_report report;
	while ((report = keeper_read(&app->keeper)).news != KEEPER_NO_NEWS) {
		if (report.news == KEEPER_STARTED) {
			app->pid = report.value;
			log_write(app->is_errand ? LAMINA_HAL_DEBUG : LAMINA_HAL_INFO,
				"%s is started as process %d", app->name, (int)app->pid);
		} else if (report.news == KEEPER_RUNS) {
			app->last_loaded = app->settings.x11 == YES ? app->last_loaded : app->runs;
			wl_signal_emit(&app_loaded, app);
		} else if (report.news == KEEPER_CHECKED) {
			wl_signal_emit(&app_checked, &(struct app_verdict){ app, report.verdict });
		} else if (report.news == KEEPER_EXITED) {
			on_command_ended(app, report.value);
		} else {
			watch_destroy(app->reports);
			app->reports = NULL;
			return;
		}
	}
}

static void destroy(struct app *app)
{
	app->is_removed = true;
	enter(app, APP_OVER, 0);
	wl_list_remove(&app->link);
	free(app);
}

/* None of its processes is left. */
static void on_run_ended(struct app *app)
{
	x11_close(&app->x11);
	if (!app->has_exited)
		app->last_exit = (struct app_exit){ 1, "did not start", true };
	if (app->is_removed || app->is_errand) {
		destroy(app);
	} else if (app_will_return(app)) {
		int64_t now = time_now();
		bool afresh = app->is_replaced || !app->delay || now - app->started > HEALTHY_RUN;
		app->last_exit.is_failure |= !afresh;
		count_failure(app);
		app->delay = afresh ? FIRST_DELAY : MIN(2 * app->delay, LONGEST_DELAY);
		log_write(app->is_replaced ? LAMINA_HAL_INFO : LAMINA_HAL_WARNING,
			"%s %s; it starts again in %g s", app->name, app->last_exit.how,
			(double)app->delay / SECOND);
		enter(app, APP_WAITING, now + app->delay);
	} else if (app->state != APP_OVER && !app->is_stopped && !loop_is_quitting()) {
		finish_for_good(app);
	} else {
		enter(app, APP_OVER, 0);
	}
}

static void launch(struct app *app)
{
	const struct app_settings *settings = &app->settings;
	struct launch launch = { .name = app->name,
		.section = app->is_errand ? "" : app_section(app),
		.arguments = app->command,
		.settings = settings,
		.trusted = is_trusted(settings),
		.may_administer = app_may_administer(app),
		/* That of the command line's command is its user's to read, unless that is a kiosk. */
		.relays_output = !app->command || app->is_errand || !app_may_administer(app),
		.output_to_error = supervisor.options->screenshot,
		.x11 = &app->x11,
		.x11_channel = settings->x11 == YES ? x11_open(&app->x11) : -1 };
	app->runs_as_root = process_runs_as_root(settings);
	app->is_replaced = false;
	app->started = time_now();
	app->runs++;
	app->has_exited = app->has_drawn = app->is_paused = false;
	app->has_filled = 0;
	app->fault[0] = '\0';
	bool is_started =
		(settings->x11 != YES || launch.x11_channel >= 0) && process_start(&launch, &app->keeper);
	if (launch.x11_channel >= 0)
		close(launch.x11_channel);
	if (!is_started) {
		app->state = APP_ENDING;
		on_run_ended(app);
	} else if ((app->reports = watch_create(app->keeper.channel, read_reports, app))) {
		enter(app, APP_RUNNING, app->last_exit.is_failure ? app->started + HEALTHY_RUN : 0);
	} else {
		end_run(app, KEEPER_KILL);
	}
}

void app_restart(struct app *app)
{
	app->is_stopped = false;
	app->is_replaced = true;
	if (app->keeper.pid) {
		end_run(app, KEEPER_TERMINATE);
	} else {
		app->has_drawn = false;
		enter(app, APP_WAITING, 0);
	}
}

void apps_launch_due(void)
{
	struct app *app;
	for_each_app (app)
		if (app->state == APP_WAITING && !app->timer.when && !loop_is_quitting())
			launch(app);
}

void app_stop(struct app *app)
{
	/* One on demand that is at rest keeps the record of its failures. */
	app->is_stopped |= app->settings.restart == UNSET && app->state == APP_OVER && !app->keeper.pid;
	if (app->is_stopped)
		return;
	log_info("%s is stopped", app->name);
	app->is_stopped = true;
	app->is_replaced = app->last_exit.is_failure = app->is_out_of_order = false;
	app->failures = 0;
	if (app->keeper.pid)
		end_run(app, KEEPER_TERMINATE);
	else
		enter(app, APP_OVER, 0);
}

void app_fail(struct app *app, const char *fault, int64_t since, enum keeper_order order)
{
	bool restarts = app->settings.restart != NO && !loop_is_quitting();
	log_warning("%s %s%s", app->name, fault,
		!restarts                      ? ""
			: order == KEEPER_KILL ? ", so it is killed"
					       : ", so it is ended");
	wl_signal_emit(&app_faulted, &(struct app_verdict){ app, fault });
	if (!restarts)
		return;
	snprintf(app->fault, sizeof app->fault, "%s", fault);
	app->faulty_since = since;
	end_run(app, order);
}

void app_pause(struct app *app, bool is_paused)
{
	log_debug("%s %s", app->name, is_paused ? "is paused, as nothing of it can be seen" : "goes on");
	app->is_paused = is_paused;
	keeper_order(&app->keeper, is_paused ? KEEPER_PAUSE : KEEPER_GO_ON);
	wl_signal_emit(&app_changed, app);
}

void app_recover(struct app *app)
{
	log_info("%s works again", app->name);
	app->is_out_of_order = false;
	wl_signal_emit(&app_changed, app);
}

bool app_is_failing(const struct app *app)
{
	/* One on demand may not run again for days, so a single failure must not stand so long. */
	if (app->is_errand || (app->settings.restart == UNSET && !app->is_out_of_order))
		return false;
	return app->last_exit.is_failure &&
		(app->state != APP_RUNNING || time_now() - app->started < HEALTHY_RUN);
}

struct app *app_kept_by(pid_t keeper)
{
	struct app *app;
	for_each_app (app)
		if (keeper > 0 && app->keeper.pid == keeper)
			return app;
	return NULL;
}

static bool is_keeper(pid_t pid)
{
	return app_kept_by(pid);
}

/* Their processes are gone, but that may not be known yet, or they may have passed the connection on. */
static void close_clients(const struct app *app)
{
	struct wl_list *clients = clients_list();
	for (struct wl_list *link = clients->next, *next; link != clients; link = next) {
		next = link->next;
		if (client_from(wl_client_from_link(link))->app == app)
			wl_client_destroy(wl_client_from_link(link));
	}
}

static void on_keeper_ended(struct app *app)
{
	read_reports(app);
	watch_destroy(app->reports);
	app->reports = NULL;
	if (!keeper_reap(&app->keeper, is_keeper))
		log_warning("%s has processes that could not be killed", app->name);
	if (app->pid)
		note_exit(app, SIGKILL);
	if (app->state == APP_RUNNING)
		enter(app, APP_ENDING, 0);
	close_clients(app);
	on_run_ended(app);
}

void apps_reap(void)
{
	/* One that someone has stopped would never tell of its app's end. */
	for (siginfo_t child = { 0 }; waitid(P_ALL, 0, &child, WSTOPPED | WNOHANG) == 0 && child.si_pid;
		child.si_pid = 0)
		if (is_keeper(child.si_pid))
			kill(child.si_pid, SIGCONT);
	struct app *app;
	for (siginfo_t child = { 0 };
		waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) == 0 && child.si_pid;
		child.si_pid = 0) {
		if ((app = app_kept_by(child.si_pid)))
			on_keeper_ended(app);
		else
			waitpid(child.si_pid, NULL, 0);
	}
}

/* One that was waiting is due from now on. */
static void on_timer(void *data)
{
	struct app *app = data;
	if (app->state == APP_ENDING)
		keeper_abandon(&app->keeper);
	else if (app->state == APP_RUNNING && !app->settings.out_of_order)
		app->is_out_of_order = false;
}

static struct app_settings with_defaults(struct app_settings settings)
{
	if (settings.on_demand == UNSET)
		settings.on_demand = settings.is_emergency;
	if (settings.restart == UNSET && (settings.on_demand != YES || settings.is_emergency == YES))
		settings.restart = settings.essential == YES ? NO : YES;
	return settings;
}

static struct app *create(const char *name, char *const *command, struct app_settings settings)
{
	struct app *app = malloc(sizeof *app);
	if (!app) {
		log_error("cannot start %s: out of memory", name);
		if (settings.essential == YES)
			loop_quit(1);
		return NULL;
	}
	*app = (struct app){
		.settings = settings, .state = APP_OVER, .command = command, .timer = { on_timer, app }
	};
	app->is_stopped = settings.on_demand == YES;
	snprintf(app->name, sizeof app->name, "%.63s", name);
	wl_list_insert(supervisor.apps.prev, &app->link);
	return app;
}

static void add(const char *name, char *const *command, struct app_settings settings)
{
	struct app *app = create(name, command, settings);
	if (app && !app->is_stopped)
		app_restart(app);
}

struct app *apps_run_errand(const char *name, char *const *arguments, const struct pair *environment)
{
	static char *const spent[] = { NULL };
	struct app_settings settings = {
		.environment = environment, .restart = NO, .trusted = YES, .alpha = 1
	};
	const struct wl_list *last = supervisor.apps.prev;
	struct app *app = create(name, arguments, settings);
	if (!app)
		return NULL;
	app->is_errand = true;
	launch(app);
	if (supervisor.apps.prev == last)
		return NULL;
	app->command = spent;
	app->settings.environment = NULL;
	return app;
}

static bool start_alike(const struct app_settings *a, const struct app_settings *b)
{
	return texts_equal(a->command, b->command) && texts_equal(a->user, b->user) &&
		is_trusted(a) == is_trusted(b) && (a->x11 == YES) == (b->x11 == YES) &&
		pairs_equal(a->environment, b->environment);
}

static void reconsider(struct app *app)
{
	struct app_settings old = app->settings, *now = &app->settings;
	*now = with_defaults(*config_app(app->name));
	bool restarts = now->restart == YES || (now->restart == ON_FAILURE && app->last_exit.status != 0);
	bool starts_anew = !start_alike(&old, now) || app->is_stopped ||
		(app->state == APP_OVER && (restarts || old.on_demand == YES));
	starts_anew &= now->on_demand != YES || app_is_up(app);
	app->is_removed = !now->command;
	if (app->is_removed && !app->keeper.pid)
		destroy(app);
	else if (starts_anew || app->is_removed)
		app_restart(app);
	/* An essential app gets one more run, or there would be nothing to end Lamina with. */
	else if (app->state == APP_WAITING && !restarts && !app->is_replaced && now->essential != YES)
		enter(app, APP_OVER, 0);
	else
		enter(app, app->state, app->timer.when);
}

void apps_configure(void)
{
	struct app *app, *next;
	wl_list_for_each_safe (app, next, &supervisor.apps, link) {
		if (!app->command)
			reconsider(app);
		else if (app->is_stopped)
			app_restart(app);
	}
	for (const struct section *section = NULL; (section = config_next(SECTION_APP, section));) {
		bool known = false;
		for_each_app (app) {
			if (!app->command && strcasecmp(app->name, section->name) == 0) {
				known = true;
				memcpy(app->name, section->name, sizeof app->name);
			}
		}
		if (!known && section->values.app.command)
			add(section->name, NULL, with_defaults(section->values.app));
	}
}

static void on_x11_answered(struct wl_listener *listener, void *x11)
{
	struct app *app = container_of(x11, struct app, x11);
	if (app->x11.runs_command && app->last_loaded != app->runs) {
		app->last_loaded = app->runs;
		wl_signal_emit(&app_loaded, app);
	}
}

bool apps_start(const struct options *options)
{
	static struct wl_listener x11_listener = { .notify = on_x11_answered };
	wl_signal_add(&x11_answered, &x11_listener);
	supervisor.options = options;
	confinement_prepare(options->command);
	apps_configure();
	struct app_settings settings = settings_default(SECTION_APP).app;
	settings.restart = options->restart ? YES : NO;
	settings.essential = YES;
	settings.x11 = options->x11 ? YES : NO;
	settings.shortcuts = options->kiosk ? NO : UNSET;
	if (options->command)
		add(options->command[0], options->command, settings);
	return !apps_are_over();
}

void apps_stop(void (*dispatch)(int timeout_milliseconds))
{
	struct app *app, *next;
	wl_list_for_each_safe (app, next, &supervisor.apps, link) {
		app->is_removed = true;
		if (app->keeper.pid)
			end_run(app, KEEPER_TERMINATE);
		else
			destroy(app);
	}
	int64_t end = time_now() + KEEPER_GRACE + 400 * MILLISECOND;
	for (int64_t left; !wl_list_empty(&supervisor.apps) && (left = end - time_now()) > 0;)
		dispatch((int)(left / MILLISECOND) + 1);
	wl_list_for_each_safe (app, next, &supervisor.apps, link) {
		keeper_abandon(&app->keeper);
		on_keeper_ended(app);
	}
}
