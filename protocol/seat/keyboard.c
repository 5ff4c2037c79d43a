#include "input-method-unstable-v2-server.h"
#include "protocol/seat/key_delivery.h"
#include "protocol/seat/key_devices.h"
#include "protocol/seat/private.h"

#include <string.h>

struct wl_signal keyboard_focus_changed, keyboard_entered;

static struct {
	int32_t repeat_rate, repeat_delay;
	struct wl_list sources;
	struct surface_watch focus;
	struct wl_listener focus_destroyed;
	struct key_rules rules; /* of the focus */
	struct client *grabber;
} keyboard;

static void send_repeat_info(struct wl_resource *resource)
{
	if (resource == keyboard_grab)
		zwp_input_method_keyboard_grab_v2_send_repeat_info(
			resource, keyboard.repeat_rate, keyboard.repeat_delay);
	else if (wl_resource_get_version(resource) >= WL_KEYBOARD_REPEAT_INFO_SINCE_VERSION)
		wl_keyboard_send_repeat_info(resource, keyboard.repeat_rate, keyboard.repeat_delay);
}

void keyboard_tell_repeat(struct client *client)
{
	struct wl_resource *resource;
	wl_resource_for_each (resource, &client->resources[CLIENT_KEYBOARDS])
		send_repeat_info(resource);
}

static enum key_receiver receiver_of(const struct key_source *source)
{
	return keyboard_grab && client_of(keyboard_grab) && keyboard.grabber != source->client ? TO_GRAB
											       : TO_FOCUS;
}

/* An app never hears of the modifiers of shortcuts or keys that it is kept from, which would also change a
 * click, or a key that it repeats. Another key for the same modifier still works. */
static uint32_t modifiers_kept_back(const struct key_source *source)
{
	uint32_t blocked = blocked_modifiers(&keyboard.rules);
	for (const struct held_key *key = source->held; blocked && key < source->held + source->held_count;
		key++)
		if (key->receiver == TO_FOCUS)
			blocked &= ~key_modifier(source->keymap, key->code);
	return blocked | (keyboard.rules.only_typing ? SHORTCUT_MODS : 0);
}

static struct key_event with_state(
	const struct key_source *source, enum key_receiver receiver, struct key_event event)
{
	uint32_t kept = receiver == TO_FOCUS ? ~modifiers_kept_back(source) : UINT32_MAX;
	struct modifiers now = keymap_modifiers(source->keymap);
	event.is_for_grab = receiver == TO_GRAB;
	event.keymap = source->keymap;
	event.modifiers =
		(struct modifiers){ now.depressed & kept, now.latched & kept, now.locked & kept, now.group };
	return event;
}

static void deliver(const struct key_source *source, enum key_receiver receiver, struct key_event event)
{
	if (receiver == TO_GRAB && keyboard_grab && client_of(keyboard_grab))
		key_deliver(keyboard.grabber, with_state(source, receiver, event));
	else if (receiver == TO_FOCUS && keyboard.focus.surface)
		key_deliver(keyboard.focus.surface->client, with_state(source, receiver, event));
}

/* A shortcut that a list allows is played whole, and so its modifiers are not left in force. Xwayland needs
 * their keys too. */
static void play_shortcut(const struct key_source *source, uint32_t code, int64_t time)
{
	uint32_t codes[MAX_HELD_KEYS + 1];
	int count = 0, down = 0;
	for (const struct held_key *key = source->held; key < source->held + source->held_count; key++)
		if (key->receiver == TO_NOBODY && key_is_modifier(source->keymap, key->code))
			codes[count++] = key->code;
	codes[count++] = code;
	keyboard.rules.only_typing = false;
	for (; down < count; down++) {
		if (down == count - 1)
			deliver(source, TO_FOCUS, (struct key_event){ NEWS_MODIFIERS });
		deliver(source, TO_FOCUS, (struct key_event){ NEWS_PRESS, .code = codes[down], time });
	}
	while (down-- > 0)
		deliver(source, TO_FOCUS, (struct key_event){ NEWS_RELEASE, .code = codes[down], time });
	keyboard.rules.only_typing = true;
	deliver(source, TO_FOCUS, (struct key_event){ NEWS_MODIFIERS });
}

/* Returns who is owed the release. */
static enum key_receiver press(const struct key_source *source, uint32_t code, int64_t time)
{
	enum key_receiver receiver = receiver_of(source);
	if (receiver == TO_FOCUS && !key_is_allowed(&keyboard.rules, source->keymap, code))
		return TO_NOBODY;
	if (receiver == TO_FOCUS && keyboard.rules.only_typing && shortcut_modifiers(source->keymap)) {
		play_shortcut(source, code, time);
		return TO_NOBODY;
	}
	deliver(source, receiver, (struct key_event){ NEWS_PRESS, .code = code, time });
	return receiver == TO_FOCUS && !keyboard.focus.surface ? TO_NOBODY : receiver;
}

void keyboard_key(struct key_source *source, uint32_t code, bool pressed, int64_t time)
{
	int index = 0;
	while (index < source->held_count && source->held[index].code != code)
		index++;
	if (pressed == (index < source->held_count) || (pressed && index == MAX_HELD_KEYS))
		return;
	enum key_receiver now = receiver_of(source);
	enum key_receiver receiver = pressed ? press(source, code, time) : source->held[index].receiver;
	bool is_inert = pressed ? now == TO_FOCUS && key_is_blocked(&keyboard.rules, source->keymap, code)
				: source->held[index].is_inert;
	if (pressed) {
		source->held[source->held_count++] = (struct held_key){ code, receiver, is_inert };
	} else {
		source->held[index] = source->held[--source->held_count];
		deliver(source, receiver, (struct key_event){ NEWS_RELEASE, .code = code, time });
	}
	if (source->client || is_inert ||
		!xkb_state_update_key(
			source->keymap->state, code + EVDEV_TO_XKB, pressed ? XKB_KEY_DOWN : XKB_KEY_UP))
		return;
	deliver(source, now, (struct key_event){ NEWS_MODIFIERS });
	if (receiver != now && now == TO_GRAB)
		deliver(source, TO_FOCUS, (struct key_event){ NEWS_MODIFIERS });
}

void key_source_repeat_modifiers(const struct key_source *source)
{
	deliver(source, receiver_of(source), (struct key_event){ NEWS_MODIFIERS });
}

void key_source_set_modifiers(struct key_source *source, struct modifiers modifiers)
{
	if (xkb_state_update_mask(source->keymap->state, modifiers.depressed, modifiers.latched,
		    modifiers.locked, 0, 0, modifiers.group))
		key_source_repeat_modifiers(source);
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
			deliver(source, receiver,
				(struct key_event){ NEWS_RELEASE, .code = key->code, time_now() });
			key->receiver = TO_NOBODY;
		}
	}
}

static void change_rules(const struct key_rules *rules)
{
	bool was_only_typing = keyboard.rules.only_typing;
	bool blocks_alike = blocked_modifiers(rules) == blocked_modifiers(&keyboard.rules);
	keyboard.rules = *rules;
	const struct key_source *source;
	wl_list_for_each (source, &keyboard.sources, link)
		if (source->keymap &&
			(!blocks_alike ||
				(rules->only_typing != was_only_typing &&
					shortcut_modifiers(source->keymap))))
			deliver(source, TO_FOCUS, (struct key_event){ NEWS_MODIFIERS });
}

/* No `leave` can name a surface that is gone, so only releases tell its client that the keys are up. */
static void on_focus_destroyed(struct wl_listener *listener, void *data)
{
	release_early(TO_FOCUS);
	link_remove(&listener->link);
}

void keyboard_set_focus(struct surface *surface, const struct key_rules *rules)
{
	struct surface *old = keyboard.focus.surface;
	if (surface == old) {
		change_rules(rules);
		return;
	}
	release_early(TO_FOCUS);
	if (old)
		key_deliver(old->client, (struct key_event){ NEWS_LEAVE, .surface = old });
	keyboard.rules = *rules;
	surface_watch_set(&keyboard.focus, NULL);
	link_remove(&keyboard.focus_destroyed.link);
	if (surface)
		wl_signal_add(&surface->destroyed, &keyboard.focus_destroyed);
	surface_watch_set(&keyboard.focus, surface);
	wl_signal_emit(&keyboard_focus_changed, surface);
	if (surface && !wl_list_empty(&surface->client->resources[CLIENT_KEYBOARDS]) && key_devices())
		deliver(key_devices(), TO_FOCUS, (struct key_event){ NEWS_ENTER, .surface = surface });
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
	const struct key_source *devices = key_devices();
	if (devices)
		key_send_keymap(resource, devices->keymap);
	send_repeat_info(resource);
}

void keyboard_set_grab(struct wl_resource *grab)
{
	/* What the input method has passed on, it can no longer take back. */
	struct key_source *source;
	wl_list_for_each (source, &keyboard.sources, link)
		if (keyboard_grab && source->client == keyboard.grabber)
			release_all(source);
	keyboard_grab = NULL;
	release_early(TO_GRAB);
	keyboard_grab = grab;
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
	introduce(resource);
	struct surface *focus = keyboard.focus.surface;
	if (focus && focus->client == client && key_devices()) {
		struct key_event enter = with_state(
			key_devices(), TO_FOCUS, (struct key_event){ NEWS_ENTER, .surface = focus });
		key_send(resource, &enter);
	}
}

void keyboard_set_repeat(int32_t rate, int32_t delay_milliseconds)
{
	bool repeats_alike = rate == keyboard.repeat_rate && delay_milliseconds == keyboard.repeat_delay;
	keyboard.repeat_rate = rate;
	keyboard.repeat_delay = delay_milliseconds;
	if (repeats_alike)
		return;
	if (keyboard_grab)
		send_repeat_info(keyboard_grab);
	struct wl_client *connection;
	wl_client_for_each (connection, clients_list())
		keyboard_tell_repeat(client_from(connection));
}

void keyboard_init(void)
{
	memset(&keyboard, 0, sizeof keyboard);
	wl_list_init(&keyboard.sources);
	wl_list_init(&keyboard.focus_destroyed.link);
	keyboard.focus_destroyed.notify = on_focus_destroyed;
	wl_signal_init(&keyboard_focus_changed);
	wl_signal_init(&keyboard_entered);
}
