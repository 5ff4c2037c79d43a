/* Keys into symbols and text, with dead keys and repeat. */
#include "clients/liblamina/input.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/timerfd.h>
#include <unistd.h>
#include <xkbcommon/xkbcommon-compose.h>

enum { EVDEV_TO_XKB = 8, TEXT_SIZE = 64 };

static struct timespec to_timespec(int64_t time)
{
	return (struct timespec){ .tv_sec = (time_t)(time / SECOND), .tv_nsec = (long)(time % SECOND) };
}

static void set_repeating(struct keyboard *keyboard, uint32_t code)
{
	struct itimerspec timer = { 0 };
	keyboard->repeating = keyboard->repeat_rate > 0 ? code : 0;
	if (keyboard->repeating) {
		timer.it_value = to_timespec(MAX(keyboard->repeat_delay, 1) * MILLISECOND);
		timer.it_interval = to_timespec(SECOND / keyboard->repeat_rate);
	}
	timerfd_settime(keyboard->display->events.repeat_fd, 0, &timer, NULL);
}

static void on_keymap(void *data, struct wl_keyboard *proxy, uint32_t format, int32_t fd, uint32_t size)
{
	struct keyboard *keyboard = data;
	char *text = size && keyboard->context ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0) : MAP_FAILED;
	close(fd);
	if (text == MAP_FAILED)
		return;
	struct xkb_keymap *keymap = xkb_keymap_new_from_buffer(keyboard->context, text,
		text[size - 1] ? size : size - 1, XKB_KEYMAP_FORMAT_TEXT_V1, XKB_KEYMAP_COMPILE_NO_FLAGS);
	munmap(text, size);
	set_repeating(keyboard, 0);
	xkb_state_unref(keyboard->state);
	keyboard->state = keymap ? xkb_state_new(keymap) : NULL;
	xkb_keymap_unref(keymap);
}

static void on_enter(void *data, struct wl_keyboard *proxy, uint32_t serial, struct wl_surface *surface,
	struct wl_array *held)
{
	struct keyboard *keyboard = data;
	if ((keyboard->focus = layer_of(surface)))
		events_push(keyboard->display,
			(struct lamina_event){ LAMINA_EVENT_FOCUS_IN, .layer = keyboard->focus });
}

void keyboard_drop_focus(struct keyboard *keyboard)
{
	keyboard->focus = NULL;
	set_repeating(keyboard, 0);
}

static void on_leave(void *data, struct wl_keyboard *proxy, uint32_t serial, struct wl_surface *surface)
{
	struct keyboard *keyboard = data;
	if (keyboard->focus)
		events_push(keyboard->display,
			(struct lamina_event){ LAMINA_EVENT_FOCUS_OUT, .layer = keyboard->focus });
	keyboard_drop_focus(keyboard);
}

/* The table is slow to load, and most apps never see a key that needs it. */
static void load_compose(struct keyboard *keyboard)
{
	static const char *const variables[] = { "LC_ALL", "LC_CTYPE", "LANG" };
	const char *locale = NULL;
	for (size_t i = 0; i < LENGTH(variables) && !(locale && *locale); i++)
		locale = getenv(variables[i]);
	struct xkb_compose_table *table = xkb_compose_table_new_from_locale(
		keyboard->context, locale && *locale ? locale : "C", XKB_COMPOSE_COMPILE_NO_FLAGS);
	keyboard->compose = table ? xkb_compose_state_new(table, XKB_COMPOSE_STATE_NO_FLAGS) : NULL;
	xkb_compose_table_unref(table);
}

/* Returns whether the key belongs to a sequence, and has then written the text. */
static bool compose(struct keyboard *keyboard, xkb_keysym_t keysym, char text[TEXT_SIZE])
{
	bool is_dead = keysym >= XKB_KEY_dead_grave && keysym <= XKB_KEY_dead_longsolidusoverlay;
	if (!keyboard->compose && (is_dead || keysym == XKB_KEY_Multi_key))
		load_compose(keyboard);
	if (!keyboard->compose ||
		xkb_compose_state_feed(keyboard->compose, keysym) == XKB_COMPOSE_FEED_IGNORED ||
		xkb_compose_state_get_status(keyboard->compose) == XKB_COMPOSE_NOTHING)
		return false;
	xkb_compose_state_get_utf8(keyboard->compose, text, TEXT_SIZE);
	return true;
}

static void report(struct keyboard *keyboard, enum lamina_event_type type, uint32_t code, int64_t time)
{
	/* In the order of enum lamina_modifier. */
	static const char *const modifiers[] = { XKB_MOD_NAME_SHIFT, XKB_MOD_NAME_CTRL, XKB_MOD_NAME_ALT,
		XKB_MOD_NAME_LOGO };
	char text[TEXT_SIZE] = "";
	struct lamina_event event = { type, code, time, .layer = keyboard->focus, .text = text };
	if (!keyboard->focus || !keyboard->state)
		return;
	event.keysym = xkb_state_key_get_one_sym(keyboard->state, code + EVDEV_TO_XKB);
	for (unsigned i = 0; i < LENGTH(modifiers); i++)
		if (xkb_state_mod_name_is_active(keyboard->state, modifiers[i], XKB_STATE_MODS_EFFECTIVE) > 0)
			event.modifiers |= 1U << i;
	if (type == LAMINA_EVENT_KEY_DOWN && compose(keyboard, event.keysym, text))
		set_repeating(keyboard, 0);
	else if (type != LAMINA_EVENT_KEY_UP)
		xkb_state_key_get_utf8(keyboard->state, code + EVDEV_TO_XKB, text, sizeof text);
	if ((unsigned char)text[0] < ' ' || text[0] == 0x7f)
		text[0] = '\0';
	events_push(keyboard->display, event);
}

static void on_key(void *data, struct wl_keyboard *proxy, uint32_t serial, uint32_t time, uint32_t code,
	uint32_t pressed)
{
	struct keyboard *keyboard = data;
	if (pressed && keyboard->focus && keyboard->state &&
		xkb_keymap_key_repeats(xkb_state_get_keymap(keyboard->state), code + EVDEV_TO_XKB))
		set_repeating(keyboard, code);
	else if (!pressed && code == keyboard->repeating)
		set_repeating(keyboard, 0);
	report(keyboard, pressed ? LAMINA_EVENT_KEY_DOWN : LAMINA_EVENT_KEY_UP, code, events_time(time));
}

void keyboard_repeat(struct keyboard *keyboard)
{
	if (keyboard->repeating)
		report(keyboard, LAMINA_EVENT_KEY_REPEAT, keyboard->repeating, 0);
}

static void on_modifiers(void *data, struct wl_keyboard *proxy, uint32_t serial, uint32_t depressed,
	uint32_t latched, uint32_t locked, uint32_t group)
{
	struct keyboard *keyboard = data;
	if (keyboard->state)
		xkb_state_update_mask(keyboard->state, depressed, latched, locked, 0, 0, group);
}

static void on_repeat_info(void *data, struct wl_keyboard *proxy, int32_t rate, int32_t delay)
{
	struct keyboard *keyboard = data;
	keyboard->repeat_rate = rate;
	keyboard->repeat_delay = delay;
}

void keyboard_init(struct keyboard *keyboard, struct lamina *display, struct wl_keyboard *proxy)
{
	static const struct wl_keyboard_listener listener = { on_keymap, on_enter, on_leave, on_key,
		on_modifiers, on_repeat_info };
	if (!proxy)
		return;
	/* The server's keymap is whole, so the app needs no XKB data files. */
	*keyboard = (struct keyboard){ display, proxy,
		.context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES) };
	wl_keyboard_add_listener(proxy, &listener, keyboard);
}

void keyboard_finish(struct keyboard *keyboard)
{
	if (keyboard->proxy)
		wl_keyboard_destroy(keyboard->proxy);
	xkb_compose_state_unref(keyboard->compose);
	xkb_state_unref(keyboard->state);
	xkb_context_unref(keyboard->context);
}
