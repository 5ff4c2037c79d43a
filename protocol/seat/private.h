/* Between the files of the seat. */
#pragma once

#include "protocol/seat/drag.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"
#include "protocol/seat/text_input.h"

void seat_note_press(struct surface *surface);
/* The client's finger with that serial; or else its button or any finger that is down; or GRIP_NONE. */
int seat_grip(const struct client *client, uint32_t serial);
uint32_t touch_serial(int id);
void pointer_init(void (*set_cursor)(struct layer *image), void (*set_arrow)(void));
void pointer_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);
void touch_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);

/* Emitted with the surface that now has the focus, or NULL: before it is entered, and after. */
extern struct wl_signal keyboard_focus_changed, keyboard_entered;

void selections_init(void);
void keyboard_init(void);
void key_devices_finish(void);
void keyboard_create(struct wl_client *connection, struct wl_resource *seat, uint32_t id);
/* Sends keys to an input method's grab, but for those that it types itself. NULL ends that. */
void keyboard_set_grab(struct wl_resource *grab);

void key_source_init(struct key_source *source, struct client *client);
/* These two release its keys. The first takes over `keymap`, which may be NULL. */
void key_source_set_keymap(struct key_source *source, struct keymap *keymap);
void key_source_finish(struct key_source *source);
void key_source_set_modifiers(struct key_source *source, struct modifiers modifiers);
/* Tells of its modifiers anew, as another source has spoken since. */
void key_source_repeat_modifiers(const struct key_source *source);
void virtual_keys_finish(void);

struct text_edit {
	char *commit, *preedit; /* or NULL */
	int32_t preedit_begin, preedit_end;
	uint32_t delete_before, delete_after;
};

/* What the versions of text-input share. It begins the struct of each. */
struct text_input {
	struct wl_resource *resource;
	const struct text_dialect {
		/* `surface` has got the keys, or has lost them. */
		void (*focus)(struct text_input *input, struct surface *surface, bool has_keys);
		void (*edit)(struct text_input *input, const struct text_edit *edit);
		void (*show_keyboard)(struct text_input *input, bool shows); /* may be NULL */
	} * dialect;
	struct text_field pending, current;
	bool is_entered;
};

/* Makes one as object_create does, unless the client has too many. */
void text_input_add(struct wl_resource *manager, const struct wl_interface *interface, uint32_t id,
	const void *implementation, size_t size, wl_resource_destroy_func_t destroy,
	const struct text_dialect *dialect);
void text_input_destroyed(struct wl_resource *resource);
/* Puts `pending` in force. With `is_fresh` it is another field. */
void text_input_commit(struct text_input *input, bool is_fresh);
void text_field_reset(struct text_field *field);
/* The handlers of the requests that are alike. */
void text_input_set_surrounding(struct wl_client *client, struct wl_resource *resource, const char *text,
	int32_t cursor, int32_t anchor);
void text_input_set_content_type(
	struct wl_client *client, struct wl_resource *resource, uint32_t hint, uint32_t purpose);
void text_input_set_caret(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height);
bool text_input_v2_create(struct wl_display *display);
bool text_input_v3_create(struct wl_display *display);

bool text_input_keeps_keyboard(void);
void text_input_edit(const struct text_edit *edit);
/* The field has changed, or with `fresh` it is another one or none. */
void input_method_update(bool fresh);

static inline wl_fixed_t to_wire_fixed(double value)
{
	return wl_fixed_from_double(value > -8e6 ? MIN(value, 8e6) : -8e6);
}
