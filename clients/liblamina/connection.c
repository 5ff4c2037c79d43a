#include "clients/liblamina/connection.h"
#include "clients/liblamina/input.h"
#include "clients/liblamina/layer.h"
#include "lamina-layers-v1-client.h"
#include "linux-dmabuf-unstable-v1-client.h"
#include "presentation-time-client.h"
#include "text-input-unstable-v3-client.h"
#include "xdg-output-unstable-v1-client.h"
#include "xdg-shell-client.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { MAX_UNSENT = 32 };

bool connection_check(const struct lamina *display)
{
	if (!display)
		return fail_for_null(HANDLE_CONNECTION, false);
	if (display->lost == EPROTO)
		return fail_false(
			EPIPE, "the server ended the connection over a refused request; see its log");
	if (display->lost)
		return fail_false(EPIPE, "the connection to the server is lost: %s", strerror(display->lost));
	return true;
}

static bool lose(struct lamina *display)
{
	int cause = wl_display_get_error(display->wayland);
	display->lost = cause ? cause : errno ? errno : EPIPE;
	return connection_check(display);
}

bool connection_exchange(struct lamina *display, bool wait)
{
	struct wl_display *wayland = display->wayland;
	if (!connection_check(display))
		return false;
	display->unsent = 0;
	for (bool again = true; again;) {
		/* After EPIPE the server's last words may still be there to read. */
		bool full = wl_display_flush(wayland) < 0 && errno == EAGAIN;
		if (wl_display_get_error(wayland))
			return lose(display);
		struct pollfd socket = { wl_display_get_fd(wayland), full ? POLLIN | POLLOUT : POLLIN };
		bool readable = poll(&socket, 1, wait || full ? -1 : 0) > 0 && (socket.revents & ~POLLOUT);
		if (readable && wl_display_prepare_read(wayland) == 0 && wl_display_read_events(wayland) < 0)
			return lose(display);
		if (wl_display_dispatch_pending(wayland) < 0)
			return lose(display);
		wait = wait && full && !readable;
		again = full || readable;
	}
	return true;
}

bool connection_note_request(struct lamina *display)
{
	return ++display->unsent < MAX_UNSENT || connection_exchange(display, false);
}

static void on_synced(void *done, struct wl_callback *callback, uint32_t serial)
{
	*(bool *)done = true;
}

int lamina_sync(struct lamina *display)
{
	static const struct wl_callback_listener listener = { on_synced };
	if (!connection_check(display))
		return -1;
	struct wl_callback *callback = wl_display_sync(display->wayland);
	if (!callback)
		return fail(ENOMEM, "out of memory");
	bool done = false;
	wl_callback_add_listener(callback, &listener, &done);
	while (!done && connection_exchange(display, true))
		continue;
	wl_callback_destroy(callback);
	return done ? 0 : -1;
}

static void on_format(void *data, struct wl_shm *shm, uint32_t format)
{
	((struct lamina *)data)->has_yuv |= format == WL_SHM_FORMAT_NV12;
}

static void on_ping(void *data, struct xdg_wm_base *shell, uint32_t serial)
{
	xdg_wm_base_pong(shell, serial);
}

static void on_global(
	void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version)
{
	static const struct wl_shm_listener shm_listener = { on_format };
	static const struct xdg_wm_base_listener shell_listener = { on_ping };
	struct lamina *display = data;
#define BIND(member, type, wanted) \
	(!display->member && strcmp(interface, type##_interface.name) == 0 && version >= (wanted) && \
		(display->member = wl_registry_bind(registry, name, &type##_interface, wanted)))
	if (BIND(compositor, wl_compositor, 4) || BIND(presentation, wp_presentation, 1) ||
		BIND(dmabuf, zwp_linux_dmabuf_v1, 1) || BIND(manager, lamina_layers_v1, 3) ||
		BIND(manager, lamina_layers_v1, 2) || BIND(manager, lamina_layers_v1, 1) ||
		BIND(text_inputs, zwp_text_input_manager_v3, 1))
		return;
	if (BIND(shm, wl_shm, 1))
		wl_shm_add_listener(display->shm, &shm_listener, display);
	else if (BIND(shell, xdg_wm_base, 1))
		xdg_wm_base_add_listener(display->shell, &shell_listener, NULL);
	else if (BIND(xdg_outputs, zxdg_output_manager_v1, 3))
		displays_complete(display);
	else if (strcmp(interface, wl_output_interface.name) == 0)
		displays_add(display, name, version);
	else if (strcmp(interface, wl_seat_interface.name) == 0)
		display->seat_name = name;
#undef BIND
}

static void on_global_removed(void *display, struct wl_registry *registry, uint32_t name)
{
	displays_remove(display, name);
}

static bool open_socket(struct lamina *display, const char *socket)
{
	const char *name = socket ? socket : getenv("WAYLAND_DISPLAY");
	name = name ? name : "wayland-0";
	if (name[0] != '/' && !getenv("XDG_RUNTIME_DIR") && !getenv("WAYLAND_SOCKET"))
		return fail_false(ENOENT, "cannot find the server %s: XDG_RUNTIME_DIR is not set", name);
	if (!(display->wayland = wl_display_connect(name)))
		return fail_false(errno, "cannot connect to the server %s: %s", name, strerror(errno));
	return true;
}

static bool greet(struct lamina *display)
{
	static const struct wl_registry_listener listener = { on_global, on_global_removed };
	if (!(display->registry = wl_display_get_registry(display->wayland)))
		return fail_false(ENOMEM, "out of memory");
	wl_registry_add_listener(display->registry, &listener, display);
	if (lamina_sync(display) < 0)
		return false;
	if (!display->manager || !display->compositor || !display->shm || !display->presentation)
		return fail_false(EPROTONOSUPPORT, "this Wayland server is not Lamina: it has no layers");
	return lamina_sync(display) == 0; /* for what the globals say once they are bound */
}

static struct lamina *create(const char *socket)
{
	struct lamina *display = calloc(1, sizeof *display);
	if (!display)
		return fail_null(ENOMEM, "out of memory");
	wl_list_init(&display->outputs);
	wl_list_init(&display->layers);
	wl_list_init(&display->memories);
	wl_list_init(&display->transactions);
	if (open_socket(display, socket) && events_init(display) && greet(display))
		return display;
	int cause = errno;
	lamina_disconnect(display);
	errno = cause;
	return NULL;
}

struct lamina *lamina_connect(const char *socket)
{
	return error_note_result(HANDLE_CONNECTION, create(socket));
}

void lamina_disconnect(struct lamina *display)
{
	if (!display || !display->wayland) {
		free(display);
		return;
	}
	/* Closed first, so that all layers leave in one frame and nothing below can wait for the server. */
	shutdown(wl_display_get_fd(display->wayland), SHUT_RDWR);
	display->lost = ENOTCONN;
	transactions_finish(display);
	layers_finish(display);
	memories_finish(display);
	input_destroy(display->input);
	displays_finish(display);
	events_finish(display);
	void *proxies[] = { display->app_watch, display->manager, display->text_inputs, display->shell,
		display->xdg_outputs, display->presentation, display->dmabuf, display->shm,
		display->compositor, display->registry };
	for (size_t i = 0; i < LENGTH(proxies); i++)
		if (proxies[i])
			wl_proxy_destroy(proxies[i]);
	wl_display_disconnect(display->wayland);
	free(display);
}

static void on_app_drawn(void *data, struct wl_callback *callback, uint32_t unused)
{
	struct lamina *display = data;
	wl_callback_destroy(callback);
	display->app_watch = NULL;
	events_push(display, (struct lamina_event){ .type = LAMINA_EVENT_OTHER_APP_DRAWN });
}

int lamina_watch_for_other_app(struct lamina *display)
{
	static const struct wl_callback_listener listener = { on_app_drawn };
	if (!connection_check(display))
		return -1;
	if (display->app_watch)
		return 0;
	if (!(display->app_watch = lamina_layers_v1_wait_for_app(display->manager)))
		return fail(ENOMEM, "out of memory");
	wl_callback_add_listener(display->app_watch, &listener, display);
	return connection_exchange(display, false) ? 0 : -1;
}
