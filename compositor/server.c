#include "compositor/server.h"
#include "compositor/config/config.h"
#include "compositor/control/commands.h"
#include "compositor/display/backend.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "compositor/input/cursor.h"
#include "compositor/input/router.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/layer_surfaces.h"
#include "compositor/shell/placeholder.h"
#include "compositor/shell/windows.h"
#include "compositor/supervisor/apps.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "hal/loop.h"
#include "protocol/idle_inhibit.h"
#include "protocol/lamina/client_layer.h"
#include "protocol/screencopy.h"
#include "protocol/seat/clipboard.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/text_input.h"
#include "protocol/surface/subsurface.h"

#include <malloc.h>
#include <string.h>

static struct wl_display *display;
static struct wl_protocol_logger *logger;
static struct lamina_hal_watch *requests;
static bool client_has_left;

static struct layer *home_of_layers(struct output *output, struct layer *near)
{
	struct screen *screen = near ? screen_holding(near) : NULL;
	return &(screen ? screen : screen_of_output(output))->strata[STRATUM_APPS];
}

static void client_layer_drawn(struct surface *surface)
{
	const char *name = apps_name_of(surface->client);
	struct app_settings rule = config_app(name);
	if (name && (rule.is_layered || rule.display || rule.takes_input == NO))
		log_warning("%s places its layer '%s' itself: the rule in its section is only for windows",
			name, surface->layer.name);
	placeholders_app_has_drawn(surface->client);
	focus_offer(surface, false);
}

static bool holds_other_app(const struct layer *layer, const struct client *client, int depth)
{
	const struct surface *surface = layer->owner;
	if (surface && surface->client != client && surface_has_content(surface))
		return true;
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (depth < LAYER_MAX_DEPTH && holds_other_app(child, client, depth + 1))
			return true;
	return false;
}

static bool has_other_app(const struct client *client)
{
	return holds_other_app(&screens->strata[STRATUM_APPS], client, 0);
}

static bool create_globals(void)
{
	static const struct client_layer_handler client_layer_handler = { home_of_layers, client_layer_drawn,
		has_other_app };
	return frames_init(display, screens_request_frame) && compositor_global_create(display) &&
		subcompositor_create(display) && shm_create(display) && single_pixel_create(display) &&
		viewporter_create(display) && xdg_output_create(display) &&
		seat_create(display, cursor_set_image) && clipboard_create(display) &&
		xdg_shell_create(display, &windows_handler) && xdg_decoration_create(display) &&
		layer_shell_create(display, &layer_surfaces_handler) &&
		client_layers_create(display, &client_layer_handler) && text_input_create(display) &&
		idle_inhibit_create(display) && screencopy_create(display) && input_method_create(display) &&
		virtual_keyboard_create(display, input_note_key) &&
		virtual_pointer_create(display, &input_pointer_driver) &&
		control_create(display, commands_carry_out, screens_find_layer);
}

static void configure_input(void)
{
	struct input_settings input = config_input(NULL);
	struct xkb_rule_names names = { .model = input.model,
		.layout = input.layout,
		.variant = input.variant,
		.options = input.options };
	keyboard_configure(
		&names, input.repeat_rate, (int32_t)MIN(input.repeat_delay / MILLISECOND, INT32_MAX));
	cursor_hide();
	blanking_configure();
}

void server_configure(void)
{
	for_each_screen (screen)
		screen->forced_rotation = -1;
	screens_configure();
	windows_configure();
	configure_input();
}

/* What follows from a change of the layers is worked out once, however many requests made it. */
static void settle(void)
{
	windows_update();
	if (focus_update())
		windows_arrange();
	layer_surfaces_update();
	input_update();
	client_layers_update();
}

static bool is_any_screen_dirty(void)
{
	for_each_screen (screen)
		if (screen->dirty)
			return true;
	return false;
}

/* A client that makes a round trip expects to have heard all that its requests brought about. */
static void settle_before_sync(
	void *data, enum wl_protocol_logger_type type, const struct wl_protocol_logger_message *message)
{
	if (message->message == &wl_display_interface.methods[0] && is_any_screen_dirty())
		settle();
}

static void on_client_closing(struct wl_listener *listener, void *client)
{
	client_has_left = true;
}

/* glibc keeps freed memory, so one greedy client would leave the server large for months. */
static void return_memory(void)
{
#ifdef __GLIBC__
	malloc_trim(0);
#endif
	client_has_left = false;
}

static void on_requests(void *loop)
{
	wl_event_loop_dispatch(loop, 0);
}

bool server_start(struct wl_display *given)
{
	static struct wl_listener closing = { .notify = on_client_closing };
	display = given;
	clients_init(display);
	wl_signal_add(&client_closing, &closing);
	input_init();
	cursor_init();
	placeholders_init();
	commands_init();
	logger = wl_display_add_protocol_logger(display, settle_before_sync, NULL);
	struct wl_event_loop *loop = wl_display_get_event_loop(display);
	if (!loop_init() || !(requests = watch_create(wl_event_loop_get_fd(loop), on_requests, loop)) ||
		!create_globals() || !screens_init(display, layer_surfaces_arrange)) {
		log_error("out of memory or descriptors");
		return false;
	}
	configure_input();
	/* Fresh memory is black already, so its pages are left untouched until there is more to show. */
	if (strcmp(config_general().backend, "headless") == 0)
		screens_pause(PAUSE_BOOTING, true);
	return backend_open(input_from_device) && screens_start();
}

void server_stop(void)
{
	screens_pause(PAUSE_STOPPING, true);
	wl_display_destroy_clients(display);
	if (logger)
		wl_protocol_logger_destroy(logger);
	host_close();
	client_transactions_finish();
	commands_finish();
	placeholders_finish();
	cursor_finish();

	screens_finish();
	seat_destroy();
	frames_finish();
	watch_destroy(requests);
	loop_finish();
}

void server_dispatch(int timeout_milliseconds)
{
	/* Callbacks go out before painting, so that clients draw meanwhile. Flushing can end a client, and
	 * painting can show that one has to be ended; either leaves more to paint. */
	wl_display_flush_clients(display);
	if (is_any_screen_dirty()) {
		settle();
		screens_run();
		shm_drop_faulted_clients();
		wl_display_flush_clients(display);
	}
	if (client_has_left)
		return_memory();
	for_each_screen (screen)
		if (screen_is_due(screen))
			timeout_milliseconds = 0;
	if (!loop_is_quitting() || timeout_milliseconds >= 0)
		loop_dispatch(timeout_milliseconds);
}
