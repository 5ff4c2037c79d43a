/* Touch, pointer and keys, turned into events. */
#pragma once

#include "clients/liblamina/connection.h"

/* The connection's, made if need be; or NULL with the error set. The next three tolerate NULL. */
struct input *input_require(struct lamina *display);
void input_destroy(struct input *input);
/* The layer is about to be freed. */
void input_forget(struct input *input, const struct lamina_layer *layer);
/* The timer of key repeat has run out. */
void input_repeat_key(struct input *input);

/* Between input.c, keyboard.c, text.c and cursor.c. */

enum { MAX_FINGERS = 32 };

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

struct text {
	struct lamina *display;
	struct zwp_text_input_v3 *proxy; /* NULL until a keyboard is asked for */
	struct lamina_layer *focus;
	char *commit, *preedit; /* these three await the server's `done` */
	uint32_t erased;
	bool is_composing;
};

void text_finish(struct text *text);

struct cursor {
	bool is_own; /* else it is the server's arrow */
	struct wl_surface *surface;
	struct wl_buffer *buffer; /* NULL hides it */
	int32_t x, y;
	uint32_t enter_serial;
};

/* Where a finger or the pointer is; without a layer, nowhere. */
struct spot {
	struct lamina_layer *layer;
	int32_t id;
	wl_fixed_t x, y;
};

struct input {
	struct lamina *display;
	struct wl_seat *seat;
	struct wl_pointer *pointer;
	struct wl_touch *touch;
	struct keyboard keyboard;
	struct text text;
	struct cursor cursor;
	struct spot mouse, fingers[MAX_FINGERS];
};

/* Call whenever the pointer enters. */
void cursor_apply(const struct input *input);
void cursor_finish(struct cursor *cursor);

/* A surface in an event is NULL if its layer was destroyed meanwhile. */
static inline struct lamina_layer *layer_of(struct wl_surface *surface)
{
	return surface ? wl_surface_get_user_data(surface) : NULL;
}
