/* text-input-v3 for apps, and input-method-v2 for the one keyboard program that serves them. */
#pragma once

#include "protocol/surface/surface.h"

/* Needs the seat. Whenever text_input_is_active changes, frames_request is called. */
bool text_input_create(struct wl_display *display);
bool input_method_create(struct wl_display *display);

/* Whether a text field has the focus. */
bool text_input_is_active(void);

/* Between the two files. */

struct text_field {
	bool enabled;
	char *surrounding; /* NULL if the app does not tell */
	int32_t cursor, anchor;
	uint32_t cause, hint, purpose;
	struct box caret;
};

struct text_edit {
	char *commit, *preedit; /* or NULL */
	int32_t preedit_begin, preedit_end;
	uint32_t delete_before, delete_after;
};

/* The field with the focus, or NULL. */
const struct text_field *text_input_field(void);
void text_input_edit(const struct text_edit *edit);
/* The field has changed, or with `fresh` it is another one or none. */
void input_method_update(bool fresh);
