#include "compositor/server.h"
#include "compositor/config/config.h"
#include "compositor/control/actions.h"
#include "compositor/control/commands.h"
#include "compositor/control/status.h"
#include "compositor/control/waits.h"
#include "compositor/display/backend.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "compositor/display/lighting.h"
#include "compositor/display/management.h"
#include "compositor/display/offer.h"
#include "compositor/display/readback.h"
#include "compositor/health/app_health.h"
#include "compositor/health/display_health.h"
#include "compositor/input/cursor.h"
#include "compositor/input/router.h"
#include "compositor/input/visits.h"
#include "compositor/part.h"
#include "compositor/shell/shell.h"
#include "compositor/supervisor/apps.h"
#include "compositor/system/systemd.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "protocol/idle_inhibit.h"
#include "protocol/idle_notify.h"
#include "protocol/output_power.h"
#include "protocol/screencopy.h"
#include "protocol/seat/clipboard.h"
#include "protocol/seat/constraints.h"
#include "protocol/seat/key_devices.h"
#include "protocol/seat/text_input.h"
#include "protocol/surface/subsurface.h"

#include <errno.h>
#include <malloc.h>
#include <string.h>

static struct {
	struct wl_display *display;
	struct lamina_hal_watch *requests;
	struct wl_listener client_closing;
	bool client_has_left;
} server;

static bool create_globals(struct wl_display *display)
{
	return frames_init(display) && global_create(display, &compositor_global) &&
		subcompositor_create(display) && shm_create(display) && single_pixel_create(display) &&
		viewporter_create(display) && xdg_output_create(display) &&
		seat_create(display, cursor_set_image, cursor_set_arrow) && clipboard_create(display) &&
		shell_create_globals(display) && text_input_create(display) && idle_inhibit_create(display) &&
		screencopy_create(display) && input_method_create(display) &&
		virtual_keyboard_create(display, input_note_key) &&
		virtual_pointer_create(display, &input_pointer_driver) &&
		control_create(display, commands_carry_out, actions_find_layer, actions_are_for) &&
		fractional_scale_create(display, screens_scale_of) && relative_pointer_create(display) &&
		constraints_create(display) && idle_notify_create(display) &&
		management_create_global(display) && offer_create(display) && parts_start(display);
}

static bool is_still_configured(struct xkb_rule_names *names)
{
	const struct input_settings *input = config_input_with_keymap(*names);
	if (input)
		*names = keymap_names_of(input);
	return input;
}

static void configure_input(void)
{
	const struct input_settings *input = config_input(NULL);
	key_devices_configure(keymap_names_of(input), is_still_configured);
	key_devices_set_numlock(input->numlock == YES);
	keyboard_set_repeat(input->repeat_rate, (int32_t)MIN(input->repeat_delay / MILLISECOND, INT32_MAX));
	host_set_leds(key_devices_leds());
	cursor_configure();
	blanking_configure();
}

void server_configure(void)
{
	screens_configure();
	slots_configure();
	configure_input();
}

static void on_client_closing(struct wl_listener *listener, void *client)
{
	server.client_has_left = true;
}

/* glibc keeps freed memory, so one greedy client would leave the server large for months. */
static void return_memory(void)
{
#ifdef __GLIBC__
	malloc_trim(0);
#endif
	server.client_has_left = false;
}

/* Its app's section can forbid it, and so can the rule of its view. */
static bool may_keep_awake(const struct surface *surface, const void *data)
{
	const struct app *app = surface->client->app;
	const struct view *view = view_of(&surface->layer, NULL);
	return !(app && app->settings.keeps_awake == NO) && !(view && view->slot->rule->keeps_awake == NO);
}

static void on_requests(void *loop)
{
	clients_begin_turn();
	wl_event_loop_dispatch(loop, 0);
}

bool server_start(struct wl_display *display)
{
	struct wl_event_loop *loop = wl_display_get_event_loop(display);
	server = (__typeof__(server)){ display, .client_closing.notify = on_client_closing };
	int cause = loop_init() ? 0 : errno;
	clients_init(display);
	wl_signal_add(&client_closing, &server.client_closing);
	screens_init(display);
	blanking_init(may_keep_awake);
	shell_init();
	input_init();
	cursor_init();
	waits_init();
	app_health_init();
	display_health_init();
	parts_prepare();
	if (!create_globals(display) || !changes_init(display, shell_settle) || !outboxes_init(display) ||
		cause || !(server.requests = watch_create(wl_event_loop_get_fd(loop), on_requests, loop))) {
		log_error("cannot start: %s", strerror(cause ? cause : errno));
		return false;
	}
	configure_input();
	return backend_open(input_from_device) && screens_start();
}

void server_stop(void)
{
	screens_pause(PAUSE_STOPPING, true);
	wl_display_destroy_clients(server.display);
	parts_finish();
	readbacks_finish();
	offer_finish();
	changes_finish();
	outboxes_finish();
	backend_close();
	shell_finish();
	waits_finish();
	app_health_finish();
	display_health_finish();
	cursor_finish();
	input_finish();
	screens_finish();
	seat_destroy();
	frames_finish();
	watch_destroy(server.requests);
	loop_finish();
}

static void report_health(void)
{
	if (!systemd_listens())
		return;
	char line[STATUS_SIZE];
	status_line(line);
	systemd_set_status(line);
}

void server_dispatch(int timeout_milliseconds)
{
	output_power_update();
	/* A snapshot must have its pixels before their buffer's release goes out. */
	shell_settle();
	parts_advance();
	apps_launch_due();
	shell_settle();
	/* Callbacks go out before painting, so that clients draw meanwhile. Painting can show that a client
	 * has to be ended, which leaves more to paint. */
	outboxes_flush();
	readbacks_run();
	if (screens_run()) {
		readbacks_run();
		offer_update();
		shm_drop_faulted_clients();
	}
	display_health_update();
	parts_update();
	blanking_update();
	outboxes_flush();
	visits_follow_films();
	lighting_update();
	report_health();
	if (server.client_has_left)
		return_memory();
	for_each_screen (screen)
		if (changes.picture || changes.layout || screen_is_due(screen))
			timeout_milliseconds = 0;
	if (!loop_is_quitting() || timeout_milliseconds >= 0)
		loop_dispatch(timeout_milliseconds);
}
