/* One window's size and place. It fills its rule's place, and a dialog is centred over its parent. */
#pragma once

#include "compositor/shell/menus.h"
#include "protocol/idle_inhibit.h"

struct window {
	struct view view;
	struct toplevel *toplevel;
	char app_id[128];      /* as of the last layout */
	struct output *output; /* likewise */
	struct box geometry;   /* likewise */
	struct box room;       /* that it may take */
	int64_t showing;       /* differs for each time that any window has been mapped */

	/* `outer` is the view's layer, and has the name. It holds the menus, and `inner`, which keeps the
	 * picture within its place. */
	struct layer outer, inner;
	struct menus menus;
	struct inhibitor film; /* for an X server */

	/* What a dialog's size was before it was told to shrink, or 0; and what it has last answered. */
	struct box full_size, last_size;
	uint32_t last_answer;
	bool has_fitted, warned, is_asked_to_close;
	int64_t cropped_since; /* or 0 */
	struct lamina_hal_timer catching_up;

	/* These belong to parts. The list loses its head when the window goes. */
	bool is_suspended;
	struct wl_list listings;
};

/* NULL for a snapshot, or a view of another kind. */
static inline struct window *window_of(struct view *view)
{
	return view->client && view->kind == VIEW_WINDOW ? container_of(view, struct window, view) : NULL;
}

/* Both take a living window. The first needs the bars placed, and a dialog's parent. */
void window_place(struct view *view);
/* Tells the client its size and state, if it does not know. */
void window_configure(struct view *view);
/* For an X server. Returns true if no configure may give it a size, since it would take a larger one. */
bool window_size_x_screen(struct client *client, struct box room);
