/* The real server inside WLCS, on the thread that WLCS gives it. The suite places windows itself, so
 * they get the rule `size = own`; and its clients may do all that the admin socket allows. */
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/input/router.h"
#include "compositor/server.h"
#include "compositor/shell/shell.h"
#include "compositor/system/fatal.h"
#include "hal/loop.h"
#include "protocol/shell/layer_shell.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <wayland-client-core.h>
#include <wlcs/display_server.h>
#include <wlcs/pointer.h>
#include <wlcs/touch.h>

static struct {
	struct wl_display *display;
	struct wl_client *by_fd[1024]; /* by the descriptor of the client's end */
	int touches;
} state;

static void dispatch_calls(void *calls)
{
	wl_event_loop_dispatch(calls, 0);
}

static void run(WlcsDisplayServer *server, struct wl_event_loop *calls)
{
	config_init("tests/conformance/wlcs.ini", NULL);
	state = (__typeof__(state)){ .display = wl_display_create() };
	if (!config_load(NULL) || !server_start(state.display))
		abort();
	struct lamina_hal_watch *watch = watch_create(wl_event_loop_get_fd(calls), dispatch_calls, calls);
	while (!loop_is_quitting())
		server_dispatch(-1);
	watch_destroy(watch);
	server_stop();
	wl_display_destroy(state.display);
	config_finish();
}

static void stop(WlcsDisplayServer *server)
{
	loop_quit(0);
}

static int create_client_socket(WlcsDisplayServer *server)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0 ||
		ends[1] >= (int)LENGTH(state.by_fd))
		abort();
	state.by_fd[ends[1]] = client_create(state.display, ends[0], true)->connection;
	return ends[1];
}

static void position_window(
	WlcsDisplayServer *server, struct wl_display *client, struct wl_surface *surface, int x, int y)
{
	struct wl_resource *resource = wl_client_get_object(
		state.by_fd[wl_display_get_fd(client)], wl_proxy_get_id((struct wl_proxy *)surface));
	struct surface *target = object_of(resource);
	struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link) {
		if (view->surface != target)
			continue;
		/* Windows with one app id share a slot, and so their position. */
		struct toplevel *toplevel = ((struct xdg_surface *)target->role_object)->toplevel;
		if (!toplevel->app_id[0])
			snprintf(toplevel->app_id, sizeof toplevel->app_id, "%u",
				wl_resource_get_id(resource));
		layout_changed();
		shell_settle();
		view_override(view,
			&(struct layer_change){ .fields = LAYER_POSITION, .placement = { .x = x, .y = y } });
		break;
	}
	if (target && target->role_object && strcmp(target->role->name, "panel") == 0) {
		/* The protocol's own way to put a panel at a point. */
		struct layer_surface *layered = target->role_object;
		layered->pending.anchor = 1 << EDGE_TOP | 1 << EDGE_LEFT;
		layered->pending.margin[EDGE_LEFT] = x;
		layered->pending.margin[EDGE_TOP] = y;
		layered->settings = layered->pending;
	}
	layout_changed();
}

static void move_absolute(WlcsPointer *pointer, wl_fixed_t x, wl_fixed_t y)
{
	input_move_pointer(
		screens, (struct point){ wl_fixed_to_double(x), wl_fixed_to_double(y) }, time_now());
}

static void move_relative(WlcsPointer *pointer, wl_fixed_t x, wl_fixed_t y)
{
	input_pointer_driver.move_by(
		(struct point){ wl_fixed_to_double(x), wl_fixed_to_double(y) }, time_now());
}

static void button_up(WlcsPointer *pointer, int button)
{
	input_pointer_driver.button((uint32_t)button, false, time_now());
}

static void button_down(WlcsPointer *pointer, int button)
{
	input_pointer_driver.button((uint32_t)button, true, time_now());
}

static void destroy_pointer(WlcsPointer *pointer) {}

static WlcsPointer *create_pointer(WlcsDisplayServer *server)
{
	static WlcsPointer pointer = { 1, move_absolute, move_relative, button_up, button_down,
		destroy_pointer };
	return &pointer;
}

static WlcsTouch fingers[MAX_TOUCHES];

/* For touch, WLCS passes whole pixels in spite of the type. */
static void finger_down(WlcsTouch *finger, wl_fixed_t x, wl_fixed_t y)
{
	input_touch_down((int)(finger - fingers), screens, (struct point){ x, y }, time_now());
	touch_frame();
}

static void finger_move(WlcsTouch *finger, wl_fixed_t x, wl_fixed_t y)
{
	input_touch_move((int)(finger - fingers), (struct point){ x, y }, time_now());
	touch_frame();
}

static void finger_up(WlcsTouch *finger)
{
	touch_up((int)(finger - fingers), time_now());
}

static void destroy_finger(WlcsTouch *finger) {}

static WlcsTouch *create_touch(WlcsDisplayServer *server)
{
	WlcsTouch *finger = &fingers[state.touches++ % MAX_TOUCHES];
	*finger = (WlcsTouch){ 1, finger_down, finger_move, finger_up, destroy_finger };
	return finger;
}

static const WlcsIntegrationDescriptor *get_descriptor(const WlcsDisplayServer *server)
{
	static const WlcsExtensionDescriptor extensions[] = { { "wl_compositor", 5 },
		{ "wl_subcompositor", 1 }, { "wl_shm", 1 }, { "wl_seat", 8 }, { "wl_output", 4 },
		{ "wl_data_device_manager", 3 }, { "xdg_wm_base", 6 }, { "zxdg_output_manager_v1", 3 },
		{ "zwlr_layer_shell_v1", 4 }, { "zwp_text_input_manager_v3", 1 },
		{ "zwp_input_method_manager_v2", 1 }, { "zwlr_virtual_pointer_manager_v1", 2 },
		{ "zwp_relative_pointer_manager_v1", 1 }, { "zwp_pointer_constraints_v1", 1 },
		{ "zwp_primary_selection_device_manager_v1", 1 }, { "zwlr_foreign_toplevel_manager_v1", 3 } };
	static const WlcsIntegrationDescriptor descriptor = { 1, LENGTH(extensions), extensions };
	return &descriptor;
}

static WlcsDisplayServer *create_server(int argc, const char **argv)
{
	static WlcsDisplayServer server = { 3, NULL, stop, create_client_socket, position_window,
		create_pointer, create_touch, get_descriptor, run };
	fatal_signals_catch();
	return &server;
}

static void destroy_server(WlcsDisplayServer *server) {}

__attribute__((visibility("default")))
const WlcsServerIntegration wlcs_server_integration = { 1, create_server, destroy_server };
