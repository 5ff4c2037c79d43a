/* One window's size and place. It fills its screen, and a dialog is centred over its parent. A rule in the
 * configuration can give it another place. */
#pragma once

#include "compositor/config/schema.h"
#include "compositor/shell/menus.h"

struct window {
	struct view view;
	struct toplevel *toplevel;           /* NULL for a placeholder */
	struct wl_list dialogs, dialog_link; /* as of the last layout, oldest first */

	/* `outer` is the view's layer, and has the name. It holds the menus, and `inner`, which keeps
	 * `picture` within its place. */
	struct layer outer, inner, *picture;
	struct menus menus;
	struct wall *wall; /* NULL unless it reaches over other displays */

	/* What its client wants, as of the last layout. */
	struct window_wishes {
		struct box geometry;
		bool gives_geometry;
		unsigned states; /* enum toplevel_state */
		struct output *output;
	} wishes;

	/* What a dialog's size was before it was told to shrink, or 0; and what it has last answered. */
	struct box full_size, last_size;
	uint32_t last_answer;
	bool has_fitted, warned;
	int64_t cropped_since; /* or 0 */
	struct lamina_hal_timer catching_up;
};

/* Needs its rule, its home and, for a dialog, that its parent is placed. */
void window_place(struct window *window, bool with_keyboards);
/* If its client is an X server, gives that a screen as large as its room. Needs only its rule and its home.
 */
void window_size_x_screen(const struct window *window);
/* Tells the client its size and state, if it does not know. */
void window_configure(struct window *window);
