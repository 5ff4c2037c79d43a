#include "clients/laminactl/admin.h"
#include "hal/base/text.h"

#include <errno.h>
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

struct choices choices = { .timeout = 30 * SECOND };

void die(int status, const char *format, ...)
{
	char message[1200];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	text_copy_printable(message, sizeof message, message);
	fprintf(stderr, "laminactl: %s\n", message);
	exit(status);
}

void sleep_for(int64_t time)
{
	nanosleep(&(struct timespec){ (time_t)(time / SECOND), (long)(time % SECOND) }, NULL);
}

static int connect_to(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	if (snprintf(address.sun_path, sizeof address.sun_path, "%s", path) >= (int)sizeof address.sun_path) {
		errno = ENAMETOOLONG;
		return -1;
	}
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof address) == 0)
		return fd;
	int cause = errno;
	close(fd);
	errno = cause;
	return -1;
}

/* Returns false with errno set. */
static bool answers_at(const char *path)
{
	int fd = connect_to(path);
	if (fd >= 0)
		close(fd);
	return fd >= 0;
}

/* By the error of connect_to. */
static bool has_ended(void)
{
	return errno == ENOENT || errno == ECONNREFUSED;
}

/* A search has met what may be a server. */
static bool is_unsure;

static int note_glob_error(const char *path, int cause)
{
	is_unsure |= cause != ENOENT;
	return 0;
}

/* Counts the servers that answer at `name`, a pattern, in `folder`, and keeps the path of the last. */
static int search(const char *folder, const char *name, char *path, size_t size)
{
	char pattern[512];
	snprintf(pattern, sizeof pattern, "%s/%s", folder, name);
	glob_t found = { 0 };
	int count = 0;
	is_unsure |= access(folder, X_OK) != 0 && errno != ENOENT;
	int result = glob(pattern, 0, note_glob_error, &found);
	is_unsure |= result == GLOB_NOSPACE;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		if (!answers_at(found.gl_pathv[i])) {
			is_unsure |= !has_ended();
			continue;
		}
		if (count++ > 0)
			die(1, "several servers run, such as %s and %s; choose with --socket or WAYLAND_DISPLAY",
				path, found.gl_pathv[i]);
		snprintf(path, size, "%s", found.gl_pathv[i]);
	}
	globfree(&found);
	return count;
}

static const char *find_socket(void)
{
	static char path[512];
	const char *given = choices.socket ? choices.socket : getenv("WAYLAND_DISPLAY"),
		   *runtime = getenv("XDG_RUNTIME_DIR");
	const char *suffix = given ? strrchr(given, '.') : NULL;
	char name[256], private[64];
	snprintf(name, sizeof name, "%s%s", given && *given ? given : "*",
		suffix && strcmp(suffix, ".admin") == 0 ? "" : ".admin");
	if (name[0] == '/') {
		snprintf(path, sizeof path, "%s", name);
		return path;
	}
	/* A server without XDG_RUNTIME_DIR has a folder of its own, and so has the system's service. */
	snprintf(private, sizeof private, "/tmp/lamina-%u-*", (unsigned)geteuid());
	if (runtime && given && *given)
		snprintf(path, sizeof path, "%s/%s", runtime, name);
	if ((runtime && search(runtime, name, path, sizeof path)) || path[0] ||
		search("/run/lamina", name, path, sizeof path) || search(private, name, path, sizeof path))
		return path;
	return NULL;
}

const char *admin_socket_path(void)
{
	const char *path = find_socket();
	if (!path)
		die(choices.may_find_none && !is_unsure ? 0 : 1,
			"found no running Lamina that this user may control; name its socket with --socket or WAYLAND_DISPLAY");
	return path;
}

void admin_await_server(void)
{
	for (int64_t end = time_now() + choices.timeout; !choices.timeout || time_now() < end;
		sleep_for(10 * MILLISECOND)) {
		const char *path = find_socket();
		if (path && (answers_at(path) || !has_ended()))
			return;
	}
}

static void on_global(
	void *data, struct wl_registry *registry, uint32_t id, const char *name, uint32_t version)
{
	struct admin *own = data;
	if (strcmp(name, lamina_control_v1_interface.name) == 0)
		own->control = wl_registry_bind(registry, id, &lamina_control_v1_interface, MIN(version, 6));
	else if (strcmp(name, lamina_watcher_v1_interface.name) == 0)
		own->watcher = id;
	else if (strcmp(name, zwp_virtual_keyboard_manager_v1_interface.name) == 0)
		own->keyboards =
			wl_registry_bind(registry, id, &zwp_virtual_keyboard_manager_v1_interface, 1);
	else if (strcmp(name, lamina_actions_v1_interface.name) == 0)
		own->actions = wl_registry_bind(registry, id, &lamina_actions_v1_interface, 6);
	else if (strcmp(name, wl_seat_interface.name) == 0)
		own->seat = wl_registry_bind(registry, id, &wl_seat_interface, 1);
}

static void on_global_removed(void *data, struct wl_registry *registry, uint32_t id) {}

static const char *apps_socket_beside(const char *path)
{
	static char plain[512];
	snprintf(plain, sizeof plain, "%.*s", (int)(strlen(path) - strlen(".admin")), path);
	return plain;
}

/* An app that is confined, or is another user, has only the apps' socket. */
static bool is_withheld(const char *path)
{
	return access(path, F_OK) != 0 && access(apps_socket_beside(path), F_OK) == 0;
}

static struct admin connection;
static char server_error[400];
static const char *connected_path;

__attribute__((format(printf, 1, 0))) static void on_wayland_log(const char *format, va_list arguments)
{
	vsnprintf(server_error, sizeof server_error, format, arguments);
	server_error[strcspn(server_error, "\n")] = '\0';
}

static void open_connection(const char *path)
{
	static const struct wl_registry_listener listener = { on_global, on_global_removed };
	wl_log_set_handler_client(on_wayland_log);
	int fd = connect_to(connected_path = path);
	if (fd < 0 || !(connection.display = wl_display_connect_to_fd(fd)))
		die(fd < 0 && has_ended() && choices.may_find_none ? 0 : 1, "cannot connect to %s: %s%s",
			path, strerror(errno),
			errno == EACCES ? "; only the server's user and root may" : "; is Lamina running?");
	connection.registry = wl_display_get_registry(connection.display);
	wl_registry_add_listener(connection.registry, &listener, &connection);
	admin_sync();
}

const struct admin *admin(void)
{
	if (connection.display)
		return &connection;
	const char *path = admin_socket_path();
	if (is_withheld(path))
		die(1, "cannot connect to %s: it is not there. An app needs `trusted = yes` in its section; or is this not Lamina?",
			path);
	open_connection(path);
	if (!connection.control || !connection.keyboards || !connection.seat)
		die(1, "%s is not Lamina's admin socket", path);
	return &connection;
}

struct lamina_actions_v1 *admin_actions(void)
{
	const char *admin_path = admin_socket_path(), *path = apps_socket_beside(admin_path);
	/* Anybody can fill that socket, so nobody else may depend on it. */
	if ((getenv("LAMINA_UNTRUSTED") || is_withheld(admin_path)) && answers_at(path))
		open_connection(path);
	if (connection.display && !connection.actions) {
		void *const bound[] = { connection.control, connection.registry, connection.keyboards,
			connection.seat };
		for (size_t i = 0; i < LENGTH(bound); i++)
			if (bound[i])
				wl_proxy_destroy(bound[i]);
		wl_display_disconnect(connection.display);
		connection = (struct admin){ 0 };
	}
	if (!admin()->actions)
		die(1, "the server that runs is older than this laminactl, and lacks the command; restart it");
	return admin()->actions;
}

struct lamina_watcher_v1 *admin_watcher(void)
{
	if (!admin()->watcher)
		die(1, "the server that runs has no events: it is older than this laminactl, or was built without scenes");
	return wl_registry_bind(admin()->registry, admin()->watcher, &lamina_watcher_v1_interface, 1);
}

bool admin_has(uint32_t version)
{
	return lamina_control_v1_get_version(admin()->control) >= version;
}

struct lamina_control_v1 *admin_control_since(uint32_t version)
{
	if (!admin_has(version))
		die(1, "the server that runs is older than this laminactl, and lacks the command; restart it");
	return admin()->control;
}

/* 0 for no limit. A last step gets a moment, so that its own failure can be told. */
static int64_t time_left(void)
{
	if (!choices.timeout || !choices.began)
		return choices.timeout;
	return MAX(choices.began + choices.timeout - time_now(), MIN(choices.timeout, SECOND / 2));
}

static _Noreturn void give_up(const char *reason)
{
	die(1, "gave up after %g s%s%s; see --timeout", (double)choices.timeout / SECOND, reason ? ": " : "",
		reason ? reason : "");
}

/* A server that has no room hangs up too. One that is killed may listen a moment longer. */
static _Noreturn void lose_connection(void)
{
	const char *cause = server_error[0] ? server_error : strerror(errno);
	bool is_gone = false;
	for (int tries = 0; choices.may_find_none && !server_error[0] && !is_gone && tries < 10; tries++) {
		sleep_for(tries * (5 * MILLISECOND));
		is_gone = !answers_at(connected_path) && has_ended();
	}
	die(!is_gone, "the server closed the connection: %s", cause);
}

/* Returns false once the time is up. */
static bool dispatch_until(const bool *done, int64_t timeout)
{
	struct wl_display *display = admin()->display;
	for (int64_t end = time_now() + timeout; !*done;) {
		wl_display_flush(display);
		struct pollfd readable = { .fd = wl_display_get_fd(display), .events = POLLIN };
		int64_t left = MAX(end - time_now(), 0) / MILLISECOND + 1;
		int ready = poll(&readable, 1, timeout ? (int)MIN(left, INT32_MAX) : -1);
		if (ready == 0 || (timeout && time_now() > end + SECOND))
			return false;
		if (ready > 0 && wl_display_dispatch(display) < 0)
			lose_connection();
	}
	return true;
}

void admin_listen(int64_t time)
{
	dispatch_until(&(bool){ false }, time);
}

static void on_synced(void *done, struct wl_callback *callback, uint32_t serial)
{
	*(bool *)done = true;
	wl_callback_destroy(callback);
}

void admin_sync(void)
{
	static const struct wl_callback_listener listener = { on_synced };
	bool done = false;
	wl_callback_add_listener(wl_display_sync(admin()->display), &listener, &done);
	if (!dispatch_until(&done, time_left()))
		give_up(NULL);
}

struct waiting {
	bool done;
	struct answer answer;
	bool has_given_up;
};

static void on_picture(
	void *data, struct lamina_reply_v1 *reply, int32_t fd, int32_t width, int32_t height, int32_t stride)
{
	*(struct waiting *)data = (struct waiting){ true, { fd, width, height, stride } };
}

static void on_records(void *data, struct lamina_reply_v1 *reply, int32_t fd)
{
	on_picture(data, reply, fd, 0, 0, 0);
}

static void on_done(void *data, struct lamina_reply_v1 *reply)
{
	on_records(data, reply, -1);
}

static void on_failed(void *data, struct lamina_reply_v1 *reply, const char *reason)
{
	if (((struct waiting *)data)->has_given_up)
		give_up(reason);
	die(1, "%s", reason);
}

static void on_remark(void *data, struct lamina_reply_v1 *reply, const char *text)
{
	static char last[2][400];
	if (strcmp(text, last[0]) == 0 || strcmp(text, last[1]) == 0)
		return;
	memcpy(last[1], last[0], sizeof last[0]);
	text_copy_printable(last[0], sizeof last[0], text);
	fprintf(stderr, "laminactl: %s\n", last[0]);
}

struct answer admin_await(struct lamina_reply_v1 *reply)
{
	static const struct lamina_reply_v1_listener listener = { on_done, on_failed, on_picture, on_records,
		on_remark };
	struct waiting waiting = { 0 };
	lamina_reply_v1_add_listener(reply, &listener, &waiting);
	if (!dispatch_until(&waiting.done, time_left()) &&
		lamina_reply_v1_get_version(reply) >= LAMINA_REPLY_V1_GIVE_UP_SINCE_VERSION) {
		waiting.has_given_up = true;
		lamina_reply_v1_give_up(reply);
		dispatch_until(&waiting.done, SECOND);
	}
	if (!waiting.done)
		give_up(NULL);
	lamina_reply_v1_destroy(reply);
	return waiting.answer;
}
