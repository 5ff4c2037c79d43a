#include "hal/base/log.h"
#include "input-method-unstable-v2-server.h"
#include "protocol/seat/private.h"

#include <string.h>

struct wl_signal keyboard_focus_changed, keyboard_entered;

static struct {
	struct xkb_rule_names names;
	int32_t repeat_rate, repeat_delay;
	bool starts_with_numlock;
	struct key_source devices;
	struct wl_list sources;
	struct surface_watch focus;
	struct wl_resource *grab;
	const struct client *grabber;
	struct wl_display *display;
} keyboard;

#define for_each_keyboard(resource, surface) \
	wl_resource_for_each (resource, &(surface)->client->resources[CLIENT_KEYBOARDS])

static struct modifiers with_numlock(const struct keymap *keymap)
{
	struct modifiers modifiers = keymap_modifiers(keymap);
	xkb_mod_index_t index =
		xkb_keymap_mod_get_index(xkb_state_get_keymap(keymap->state), XKB_MOD_NAME_NUM);
	uint32_t bit = index < 32 ? 1U << index : 0;
	modifiers.locked = keyboard.starts_with_numlock ? modifiers.locked | bit : modifiers.locked & ~bit;
	return modifiers;
}

struct key_source *keyboard_devices(void)
{
	struct key_source *devices = &keyboard.devices;
	if (devices->keymap)
		return devices;
	if (!(devices->keymap = keymap_from_names(&keyboard.names))) {
		log_error("the keyboard layout does not compile; trying 'us' (is xkb-data installed?)");
		devices->keymap =
			keymap_from_names(&(struct xkb_rule_names){ .layout = "us", .options = "" });
	}
	if (devices->keymap)
		xkb_state_update_mask(
			devices->keymap->state, 0, 0, with_numlock(devices->keymap).locked, 0, 0, 0);
	return devices->keymap ? devices : NULL;
}

void keyboard_set_numlock(bool on)
{
	bool is_new = on != keyboard.starts_with_numlock;
	keyboard.starts_with_numlock = on;
	if (is_new && keyboard.devices.keymap)
		key_source_set_modifiers(&keyboard.devices, with_numlock(keyboard.devices.keymap));
}

uint32_t keyboard_leds(void)
{
	static const char *const names[] = { XKB_LED_NAME_NUM, XKB_LED_NAME_CAPS, XKB_LED_NAME_SCROLL };
	const struct keymap *keymap = keyboard.devices.keymap;
	uint32_t leds = !keymap && keyboard.starts_with_numlock ? LAMINA_HAL_NUM_LOCK : 0;
	for (size_t i = 0; i < LENGTH(names) && keymap; i++)
		leds |= xkb_state_led_name_is_active(keymap->state, names[i]) > 0 ? 1U << i : 0;
	return leds;
}

/* The functions up to send_key serve a wl_keyboard or the grab. The data of either is its keymap's id. */

static uint32_t next_serial(struct wl_resource *resource)
{
	return wl_display_next_serial(wl_client_get_display(wl_resource_get_client(resource)));
}

static void send_modifiers(struct wl_resource *resource, const struct keymap *keymap)
{
	struct modifiers now = keymap_modifiers(keymap);
	(resource == keyboard.grab ? zwp_input_method_keyboard_grab_v2_send_modifiers
				   : wl_keyboard_send_modifiers)(
		resource, next_serial(resource), now.depressed, now.latched, now.locked, now.group);
}

static bool send_keymap_if_new(struct wl_resource *resource, const struct keymap *keymap)
{
	if ((uintptr_t)object_of(resource) == keymap->id)
		return false;
	wl_resource_set_user_data(resource, (void *)keymap->id); /* NOLINT(performance-no-int-to-ptr) */
	(resource == keyboard.grab ? zwp_input_method_keyboard_grab_v2_send_keymap : wl_keyboard_send_keymap)(
		resource, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, keymap->fd, keymap->size);
	return true;
}

static void send_repeat_info(struct wl_resource *resource)
{
	if (resource == keyboard.grab)
		zwp_input_method_keyboard_grab_v2_send_repeat_info(
			resource, keyboard.repeat_rate, keyboard.repeat_delay);
	else if (wl_resource_get_version(resource) >= WL_KEYBOARD_REPEAT_INFO_SINCE_VERSION)
		wl_keyboard_send_repeat_info(resource, keyboard.repeat_rate, keyboard.repeat_delay);
}

/* A key, or with `modifiers_only` just the state of its source. */
struct key_event {
	bool modifiers_only;
	uint32_t code;
	bool pressed;
	int64_t time;
};

static void send_key(struct wl_resource *resource, const struct keymap *keymap, struct key_event event)
{
	if (send_keymap_if_new(resource, keymap) || event.modifiers_only)
		send_modifiers(resource, keymap);
	if (!event.modifiers_only)
		(resource == keyboard.grab ? zwp_input_method_keyboard_grab_v2_send_key
					   : wl_keyboard_send_key)(
			resource, next_serial(resource), wire_time(event.time), event.code, event.pressed);
}

static enum key_receiver receiver_of(const struct key_source *source)
{
	return keyboard.grab && client_of(keyboard.grab) && keyboard.grabber != source->client ? TO_GRAB
											       : TO_FOCUS;
}

static void deliver(const struct key_source *source, enum key_receiver receiver, struct key_event event)
{
	struct wl_resource *resource;
	if (receiver == TO_GRAB && keyboard.grab)
		send_key(keyboard.grab, source->keymap, event);
	else if (receiver == TO_FOCUS && keyboard.focus.surface)
		for_each_keyboard (resource, keyboard.focus.surface)
			send_key(resource, source->keymap, event);
}

static bool receiver_is_stuck(const struct key_source *source)
{
	struct surface *focus = keyboard.focus.surface;
	const struct client *client = receiver_of(source) == TO_GRAB ? keyboard.grabber
		: focus                                              ? focus->client
								     : NULL;
	return client && client_backlog(client) == BACKLOG_MUCH;
}

void keyboard_key(struct key_source *source, uint32_t code, bool pressed, int64_t time)
{
	int index = 0;
	while (index < source->held_count && source->held[index].code != code)
		index++;
	if (pressed == (index < source->held_count) ||
		(pressed && (index == MAX_HELD_KEYS || receiver_is_stuck(source))))
		return;
	enum key_receiver now = receiver_of(source), receiver = pressed ? now : source->held[index].receiver;
	if (pressed)
		source->held[source->held_count++] = (struct held_key){ code, receiver };
	else
		source->held[index] = source->held[--source->held_count];
	deliver(source, receiver, (struct key_event){ false, code, pressed, time });
	if (source->client ||
		!xkb_state_update_key(
			source->keymap->state, code + EVDEV_TO_XKB, pressed ? XKB_KEY_DOWN : XKB_KEY_UP))
		return;
	deliver(source, now, (struct key_event){ .modifiers_only = true });
	if (receiver != now && now == TO_GRAB)
		deliver(source, TO_FOCUS, (struct key_event){ .modifiers_only = true });
}

void key_source_set_modifiers(struct key_source *source, struct modifiers modifiers)
{
	if (xkb_state_update_mask(source->keymap->state, modifiers.depressed, modifiers.latched,
		    modifiers.locked, 0, 0, modifiers.group) &&
		!receiver_is_stuck(source))
		deliver(source, receiver_of(source), (struct key_event){ .modifiers_only = true });
}

static void release_all(struct key_source *source)
{
	while (source->held_count > 0)
		keyboard_key(source, source->held[0].code, false, time_now());
}

void key_source_init(struct key_source *source, struct client *client)
{
	*source = (struct key_source){ .client = client };
	wl_list_insert(&keyboard.sources, &source->link);
}

void key_source_set_keymap(struct key_source *source, struct keymap *keymap)
{
	release_all(source);
	if (source->keymap)
		key_source_set_modifiers(source, (struct modifiers){ 0 });
	keymap_destroy(source->keymap);
	source->keymap = keymap;
}

void key_source_finish(struct key_source *source)
{
	key_source_set_keymap(source, NULL);
	wl_list_remove(&source->link);
}

/* The receiver is about to be another, so it gets its releases now. */
static void release_early(enum key_receiver receiver)
{
	struct key_source *source;
	wl_list_for_each (source, &keyboard.sources, link) {
		for (struct held_key *key = source->held; key < source->held + source->held_count; key++) {
			if (key->receiver != receiver)
				continue;
			deliver(source, receiver, (struct key_event){ false, key->code, false, time_now() });
			key->receiver = TO_NOBODY;
		}
	}
}

static void send_enter(struct wl_resource *resource)
{
	struct key_source *devices = keyboard_devices();
	if (!devices)
		return;
	send_keymap_if_new(resource, devices->keymap);
	wl_keyboard_send_enter(
		resource, next_serial(resource), keyboard.focus.surface->resource, &(struct wl_array){ 0 });
	send_modifiers(resource, devices->keymap);
}

void keyboard_set_focus(struct surface *surface)
{
	struct surface *old = keyboard.focus.surface;
	struct wl_resource *resource;
	if (surface == old && surface)
		return;
	release_early(TO_FOCUS);
	if (old)
		for_each_keyboard (resource, old)
			wl_keyboard_send_leave(resource, next_serial(resource), old->resource);
	surface_watch_set(&keyboard.focus, surface);
	wl_signal_emit(&keyboard_focus_changed, surface);
	if (surface)
		for_each_keyboard (resource, surface)
			send_enter(resource);
	wl_signal_emit(&keyboard_entered, surface);
}

struct surface *keyboard_focus(void)
{
	return keyboard.focus.surface;
}

bool keyboard_is_driven_by(const struct client *client)
{
	const struct key_source *source;
	wl_list_for_each (source, &keyboard.sources, link)
		if (source->client == client)
			return true;
	return false;
}

static void introduce(struct wl_resource *resource)
{
	const struct key_source *devices = keyboard_devices();
	if (devices)
		send_keymap_if_new(resource, devices->keymap);
	send_repeat_info(resource);
}

void keyboard_set_grab(struct wl_resource *grab)
{
	/* What the input method has passed on, it can no longer take back. */
	struct key_source *source;
	wl_list_for_each (source, &keyboard.sources, link)
		if (keyboard.grab && source->client == keyboard.grabber)
			release_all(source);
	keyboard.grab = NULL;
	release_early(TO_GRAB);
	keyboard.grab = grab;
	keyboard.grabber = grab ? client_of(grab) : NULL;
	if (grab)
		introduce(grab);
}

void keyboard_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id)
{
	static const struct wl_keyboard_interface implementation = { .release = request_destroy };
	struct client *client = client_from(connection);
	struct wl_resource *resource = client_add_resource(
		client, CLIENT_KEYBOARDS, seat, &wl_keyboard_interface, id, &implementation);
	if (!resource)
		return;
	keyboard.display = wl_client_get_display(connection);
	introduce(resource);
	if (keyboard.focus.surface && keyboard.focus.surface->client == client)
		send_enter(resource);
}

void keyboard_configure(const struct xkb_rule_names *names, int32_t repeat_rate, int32_t repeat_delay)
{
	if (!keymap_names_equal(*names, keyboard.names))
		key_source_set_keymap(&keyboard.devices, NULL);
	bool repeats_alike = repeat_rate == keyboard.repeat_rate && repeat_delay == keyboard.repeat_delay;
	keyboard.names = *names;
	keyboard.repeat_rate = repeat_rate;
	keyboard.repeat_delay = repeat_delay;
	if (keyboard.grab && !repeats_alike)
		send_repeat_info(keyboard.grab);
	if (!keyboard.display || repeats_alike)
		return;
	struct wl_client *connection;
	struct wl_resource *resource;
	wl_client_for_each (connection, wl_display_get_client_list(keyboard.display))
		wl_resource_for_each (resource, &client_from(connection)->resources[CLIENT_KEYBOARDS])
			send_repeat_info(resource);
}

void keyboard_init(void)
{
	memset(&keyboard, 0, sizeof keyboard);
	wl_list_init(&keyboard.sources);
	key_source_init(&keyboard.devices, NULL);
	wl_signal_init(&keyboard_focus_changed);
	wl_signal_init(&keyboard_entered);
}

void keyboard_finish(void)
{
	key_source_finish(&keyboard.devices);
}
