#include "protocol/seat/private.h"

static struct surface_watch last_pressed;

void seat_note_press(struct surface *surface)
{
	surface_watch_set(&last_pressed, surface);
}

struct surface *seat_last_pressed(void)
{
	return last_pressed.surface;
}

static void announce(struct wl_resource *resource)
{
	if (wl_resource_get_version(resource) >= WL_SEAT_NAME_SINCE_VERSION)
		wl_seat_send_name(resource, "seat0");
	wl_seat_send_capabilities(resource,
		WL_SEAT_CAPABILITY_POINTER | WL_SEAT_CAPABILITY_KEYBOARD | WL_SEAT_CAPABILITY_TOUCH);
}

bool seat_create(struct wl_display *display, void (*set_cursor)(struct layer *image), void (*set_arrow)(void))
{
	static const struct wl_seat_interface implementation = {
		.get_pointer = pointer_create,
		.get_keyboard = keyboard_create,
		.get_touch = touch_create,
		.release = request_destroy,
	};
	static const struct global global = { &wl_seat_interface, 8, &implementation, .bound = announce };
	pointer_init(set_cursor, set_arrow);
	keyboard_init();
	selections_init();
	return global_create(display, &global);
}

void seat_destroy(void)
{
	virtual_keys_finish();
	key_devices_finish();
}
