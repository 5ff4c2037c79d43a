/* wl_keyboard. Keys come from sources, each with its own keymap: the devices, and virtual keyboards.
 * A client is sent a source's keymap just before the first key that needs it. */
#pragma once

#include "protocol/seat/keymap.h"
#include "protocol/surface/surface.h"

enum { MAX_HELD_KEYS = 32, EVDEV_TO_XKB = 8 };

struct key_source {
	struct keymap *keymap;
	struct client *client; /* NULL for the devices */
	uint32_t held[MAX_HELD_KEYS];
	int held_count;
};

/* Emitted with the surface that now has the focus, or NULL: before it is entered, and after. */
extern struct wl_signal keyboard_focus_changed, keyboard_entered;

void keyboard_init(void);
void keyboard_finish(void);
void keyboard_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);

/* The names must last until the next call. The keymap is compiled when it is first needed. */
void keyboard_configure(const struct xkb_rule_names *names, int32_t repeat_rate, int32_t repeat_delay);
/* The source for the devices, or NULL if not even the default keymap compiles. */
struct key_source *keyboard_devices(void);

void keyboard_set_focus(struct surface *surface);
struct surface *keyboard_focus(void);

/* Keys change the modifiers only for the devices; a virtual keyboard sets its own. */
void keyboard_key(struct key_source *source, uint32_t code, bool pressed, int64_t time);
void keyboard_set_modifiers(struct key_source *source, struct modifiers modifiers);
/* Releases its keys, and gives it another keymap, which may be NULL. */
void keyboard_set_keymap(struct key_source *source, struct keymap *keymap);

/* Sends keys to an input method's grab, but for those that it types itself. NULL ends that. */
void keyboard_set_grab(struct wl_resource *grab);

/* `activity` is called before each key, and returns false if the key only woke the screen. */
bool virtual_keyboard_create(struct wl_display *display, bool (*activity)(void));
