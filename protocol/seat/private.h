/* Between the files of the seat. */
#pragma once

#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"
#include "protocol/seat/text_input.h"

void seat_note_press(struct surface *surface);
void pointer_init(void (*set_cursor)(struct layer *image));
void pointer_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);
void touch_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);

/* Emitted with the surface that now has the focus, or NULL: before it is entered, and after. */
extern struct wl_signal keyboard_focus_changed, keyboard_entered;

void keyboard_init(void);
void keyboard_finish(void);
void keyboard_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);
/* Sends keys to an input method's grab, but for those that it types itself. NULL ends that. */
void keyboard_set_grab(struct wl_resource *grab);

void key_source_init(struct key_source *source, struct client *client);
/* These two release its keys. The first takes over `keymap`, which may be NULL. */
void key_source_set_keymap(struct key_source *source, struct keymap *keymap);
void key_source_finish(struct key_source *source);
void key_source_set_modifiers(struct key_source *source, struct modifiers modifiers);

struct text_edit {
	char *commit, *preedit; /* or NULL */
	int32_t preedit_begin, preedit_end;
	uint32_t delete_before, delete_after;
};

void text_input_edit(const struct text_edit *edit);
/* The field has changed, or with `fresh` it is another one or none. */
void input_method_update(bool fresh);

static inline wl_fixed_t to_wire_fixed(double value)
{
	return wl_fixed_from_double(value > -8e6 ? MIN(value, 8e6) : -8e6);
}
