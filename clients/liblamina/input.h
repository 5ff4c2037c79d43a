/* Touch, pointer and keys, turned into events. */
#pragma once

#include "clients/liblamina/connection.h"

/* Returns NULL with the error set. The other functions tolerate NULL. */
struct input *input_create(struct lamina *display);
void input_destroy(struct input *input);
/* The layer is about to be freed. */
void input_forget(struct input *input, const struct lamina_layer *layer);
/* The timer of key repeat has run out. */
void input_repeat_key(struct input *input);

/* Between input.c and keyboard.c. */

struct keyboard {
	struct lamina *display;
	struct wl_keyboard *proxy;
	struct lamina_layer *focus;
	struct xkb_context *context;
	struct xkb_state *state;
	struct xkb_compose_state *compose;
	int32_t repeat_rate, repeat_delay;
	uint32_t repeating; /* the code of the key, or 0 */
};

/* Takes over `proxy`. Finish tolerates a keyboard that is all zeros. */
void keyboard_init(struct keyboard *keyboard, struct lamina *display, struct wl_keyboard *proxy);
void keyboard_finish(struct keyboard *keyboard);
void keyboard_drop_focus(struct keyboard *keyboard);
void keyboard_repeat(struct keyboard *keyboard);

/* A surface in an event is NULL if its layer was destroyed meanwhile. */
static inline struct lamina_layer *layer_of(struct wl_surface *surface)
{
	return surface ? wl_surface_get_user_data(surface) : NULL;
}
