/* text-input for apps, in version 3 and in Qt's version 2, and input-method-v2 for the one keyboard program
 * that serves them. */
#pragma once

#include "protocol/surface/surface.h"

struct text_field {
	bool enabled;
	char *surrounding; /* NULL if the app does not tell */
	int32_t cursor, anchor;
	uint32_t cause, hint, purpose;
	struct box caret; /* on the surface with the keyboard */
};

/* Needs the seat. */
bool text_input_create(struct wl_display *display);
bool input_method_create(struct wl_display *display);

/* The field with the focus, or NULL. Whenever that is another, layout_changed tells. */
const struct text_field *text_input_field(void);
/* Whether an on-screen keyboard shows for a field, or is kept after one. Until it may go, the input method
 * does not hear of the field's end. */
void text_input_set_keyboard_shown(bool shows);
const struct client *input_method_client(void); /* or NULL */
/* Has `place` put each of the input method's popups on screen or off it. That returns the caret as the
 * popup sees it. */
void input_method_arrange(struct box (*place)(struct layer *popup));
