/* Finds layers and windows by what people call them. In a pattern, * and ? are wild, and case does not count.
 * An X server's screen answers to the name and title of each X window within it. */
#pragma once

#include "compositor/shell/view.h"

enum { NAMES_SIZE = 700 };

struct label {
	const char *name;           /* of the layer */
	const char *app_id, *title; /* NULL unless it is a window's */
	uint32_t x_window;
};

/* A layer has one, but an X server's has one for each X window, the active first. Returns false after the
 * last. */
bool names_get_label(const struct layer *layer, int index, struct label *label);

/* The topmost layer of that name, or NULL. One with a picture goes before one without. */
struct layer *names_find_layer(const char *name);
enum name_kind { NAME_APP_ID, NAME_TITLE, NAME_OF_LAYER };

/* The topmost living view that shows and has such a name; or NULL. If it is an X server's, `x_window` is set
 * to the one that matches; else to 0. */
struct view *names_find_view(const char *pattern, enum name_kind kind, uint32_t *x_window);

/* Both are about a layer of that name, or a view of that section, whose title matches that pattern; either
 * may be NULL for any. The first finds one that was in the screen's last frame, or NULL. The second tells
 * whether a client has one up that is not hidden, though it be covered. */
struct layer *names_show(const struct screen *screen, const char *name, const char *title);
bool names_exist(const char *name, const char *title);

/* The title of the window whose layer this is, or else NULL. */
const char *names_title_of(const struct layer *layer);
/* Writes what there is as a sentence, for a message. */
const char *names_list(char text[NAMES_SIZE]);
