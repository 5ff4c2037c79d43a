/* wl_keyboard. Keys come from sources, each with its own keymap: the devices, and virtual keyboards.
 * A client is sent a source's keymap just before the first key that needs it. */
#pragma once

#include "protocol/seat/shortcuts.h"
#include "protocol/surface/surface.h"

enum { MAX_HELD_KEYS = 32 };

struct key_source {
	struct keymap *keymap;
	struct client *client; /* NULL for the devices */
	struct held_key {
		uint32_t code;
		enum key_receiver {
			TO_NOBODY,
			TO_FOCUS,
			TO_GRAB
		} receiver;    /* of its press, and so of its release */
		bool is_inert; /* it was blocked, and so changes no modifier or lock */
	} held[MAX_HELD_KEYS];
	int held_count;
	struct wl_list link;
};

void keyboard_set_repeat(int32_t rate, int32_t delay_milliseconds);
/* Sends it the rate and the delay again. */
void keyboard_tell_repeat(struct client *client);

/* The keys that are down are released for the surface that loses it, and mean nothing to the next. `rules`
 * are copied. */
void keyboard_set_focus(struct surface *surface, const struct key_rules *rules);
struct surface *keyboard_focus(void);
/* Whether the client has a virtual keyboard. */
bool keyboard_is_driven_by(const struct client *client);

/* Keys change the modifiers only for the devices; a virtual keyboard sets its own. */
void keyboard_key(struct key_source *source, uint32_t code, bool pressed, int64_t time);

/* `activity` is called before each key, and returns false if no app may get it. */
bool virtual_keyboard_create(struct wl_display *display,
	bool (*activity)(
		const struct client *client, const struct keymap *keymap, uint32_t code, bool pressed));
/* A key of a US keyboard that belongs to no client, and so stays down. Its modifiers also hold for the
 * virtual keyboards. Returns false if the keymap does not compile. */
bool virtual_key_hold(const struct client *asker, uint32_t code, bool pressed);
