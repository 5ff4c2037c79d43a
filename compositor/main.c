/* The process: its signals, and the order in which it starts and stops. */
#include "compositor/config/config.h"
#include "compositor/control/screenshot_mode.h"
#include "compositor/display/backend.h"
#include "compositor/display/layout.h"
#include "compositor/display/management.h"
#include "compositor/input/visits.h"
#include "compositor/part.h"
#include "compositor/server.h"
#include "compositor/supervisor/apps.h"
#include "compositor/supervisor/identity.h"
#include "compositor/supervisor/process.h"
#include "compositor/system/fatal.h"
#include "compositor/system/sockets.h"
#include "compositor/system/systemd.h"
#include "hal/base/log.h"
#include "hal/loop.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const int loop_signals[] = { SIGTERM, SIGINT, SIGHUP, SIGCHLD };
static struct options options;
static bool running;

static void apply_configuration(void)
{
	server_configure();
	apps_configure();
	visits_review();
	parts_configure();
}

static void reload(void)
{
	if (!running || loop_is_quitting() || !config_load(apply_configuration)) {
		log_warning("the configuration stays as it was");
		return;
	}
	management_undo();
	log_info("the configuration is reloaded");
}

/* What is on the panel from before may be a console, which must not hide a failure. */
static void on_app_changed(struct wl_listener *listener, void *data)
{
	const struct app *app = data;
	if (!loop_is_quitting() && !app->is_errand && app->state >= APP_WAITING &&
		(app->last_exit.status != 0 || apps_are_over()))
		screens_pause(PAUSE_BOOTING, false);
}

static int on_signal(int number, void *data)
{
	if (number == SIGCHLD)
		apps_reap();
	else if (number != SIGHUP || options.screenshot)
		loop_quit(options.screenshot ? 1 : 0);
	else
		reload();
	return 0;
}

__attribute__((format(printf, 1, 0))) static void on_wayland_log(const char *format, va_list arguments)
{
	log_write_list(LAMINA_HAL_INFO, format, arguments);
}

/* Only warnings, since the file may be meant for another machine, or another user's server. */
static void check_user(const struct section *section)
{
	const struct app_settings *app = &section->values.app;
	if (app->user && !getpwnam(app->user))
		log_warning("%s:%d: there is no user %s here", config_path(),
			section_line_of(section, "user"), app->user);
	else if (app->command && process_runs_as_root(app))
		log_warning(
			"%s:%d: [app %s] runs as root if Lamina is started as root; give it another `user`, or use the service",
			config_path(), section_line_of(section, "command"), section->name);
}

static int check_config(void)
{
	for (const struct section *app = NULL; (app = config_next(SECTION_APP, app));)
		check_user(app);
	int displays = 0;
	for (const struct section *display = NULL; (display = config_next(SECTION_DISPLAY, display));)
		if (display->values.display.enabled == YES && ++displays > MAX_SCREENS)
			log_warning("%s: [display %s] is not used: the limit is %d displays", config_path(),
				display->name, MAX_SCREENS);
	if (!config_keymaps_compile())
		return 1;
	if (config_path())
		printf("%s is valid\n", config_path());
	else
		puts("there is no configuration file, so the defaults hold");
	return 0;
}

static int serve(struct wl_display *display)
{
	struct wl_event_source *sources[LENGTH(loop_signals)];
	int cause = 0;
	for (size_t i = 0; i < LENGTH(sources); i++)
		if (!(sources[i] = wl_event_loop_add_signal(
			      wl_display_get_event_loop(display), loop_signals[i], on_signal, NULL)))
			cause = errno;
	running = server_start(display);
	if (running && cause)
		log_error("cannot start: %s", strerror(cause));
	running = running && !cause && sockets_open(display, config_general()->socket);
	if (running) {
		if (options.screenshot)
			screenshot_start(&options);
		systemd_ready(backend_obstacle);
		static struct wl_listener app_listener = { .notify = on_app_changed };
		wl_signal_add(&app_changed, &app_listener);
		identity_init();
		if (apps_start(&options))
			screens_await_apps();
		while (!loop_is_quitting())
			server_dispatch(-1);
		systemd_stopping();
		screens_pause(PAUSE_STOPPING, true);
		apps_stop(server_dispatch);
	}
	loop_quit(1);
	sockets_close();
	server_stop();
	for (size_t i = 0; i < LENGTH(sources); i++)
		if (sources[i])
			wl_event_source_remove(sources[i]);
	wl_display_destroy(display);
	sigset_t none;
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, options.screenshot ? &none : NULL,
		NULL); /* a stalled reader can then be interrupted */
	return screenshot_write() ? loop_status() : 1;
}

int main(int argc, char **argv)
{
	keeper_resume(argc, argv);
	process_resume(argc, argv);
	/* A device that landed on a closed standard descriptor would get the log, and reach the children. */
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
			err(1, "cannot open /dev/null");
	log_init("lamina");
	options = options_parse(argc, argv);
	if (options.check_config)
		log_all_warnings();
	config_init(options.config_path, options.flags);
	config_set_check(parts_check);
	int status = 1;
	if (config_load(NULL)) {
		fatal_signals_catch();
		process_init();
		wl_log_set_handler_server(on_wayland_log);
		struct wl_display *display = options.check_config ? NULL : wl_display_create();
		if (!display && !options.check_config)
			log_error("cannot start: %s", strerror(errno));
		status = options.check_config ? check_config() : display ? serve(display) : 1;
	}
	config_finish();
	return status;
}
